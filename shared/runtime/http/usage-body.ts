import { parseJson } from '../../base/input/json.ts';
import { UNDECODED } from '../../billing/metering/ingest/usage-event.ts';
import { bodyText, type HttpRequest } from './request.ts';

const CLOUD_EVENT_HEADERS = ['specversion', 'id', 'source', 'type', 'subject', 'time'];

/** In CloudEvents' binary mode the body is only the data, and the rest comes in percent-encoded headers. */
export function usageBodyOf(request: HttpRequest): unknown {
  const body = parseJson(bodyText(request));
  const isStructured = /^application\/cloudevents/i.test(request.headers['content-type'] ?? '');
  if (isStructured || request.headers['ce-specversion'] === undefined) return body;
  const attributes = CLOUD_EVENT_HEADERS.map((name) => [name, percentDecoded(request.headers[`ce-${name}`])]);
  const event = { ...Object.fromEntries(attributes), data: body };
  // Some SDKs do not encode, so "%20" may be meant as it stands. Ingest takes both readings for one event.
  const { 'ce-id': id, 'ce-source': source, 'ce-subject': customer } = request.headers;
  const isAmbiguous = id !== event.id || source !== event.source || customer !== event.subject;
  return isAmbiguous ? { ...event, [UNDECODED]: { id, source, customer } } : event;
}

function percentDecoded(value: string | undefined): string | undefined {
  try {
    return value && decodeURIComponent(value);
  } catch {
    // Some SDKs do not encode, and then a percent sign stands for itself.
    return value;
  }
}

import { parseJson } from '../../base/input/json.ts';
import { bodyText, type HttpRequest } from './request.ts';

const CLOUD_EVENT_HEADERS = ['specversion', 'id', 'source', 'type', 'subject', 'time'];

/** In CloudEvents' binary mode the body is only the data, and the rest comes in percent-encoded headers. */
export function usageBodyOf(request: HttpRequest): unknown {
  const body = parseJson(bodyText(request));
  const isStructured = /^application\/cloudevents/i.test(request.headers['content-type'] ?? '');
  if (isStructured || request.headers['ce-specversion'] === undefined) return body;
  const attributes = CLOUD_EVENT_HEADERS.map((name) => [name, percentDecoded(request.headers[`ce-${name}`])]);
  return { ...Object.fromEntries(attributes), data: body };
}

function percentDecoded(value: string | undefined): string | undefined {
  try {
    return value && decodeURIComponent(value);
  } catch {
    // Some SDKs do not encode, and then a percent sign stands for itself.
    return value;
  }
}

import type { QueueName } from '../../api/queue-names.ts';
import { isObject, parseJson } from '../../base/input/json.ts';
import { Refusal } from '../../base/refusal.ts';
import { ingest, isStored } from '../../billing/metering/ingest/ingest.ts';
import type { BillingPorts } from '../../billing/ports.ts';
import type { DeadLetter, DeadLetters } from './queues.ts';

const REJECTIONS_SHOWN = 3;

/** Hands a dead letter on. Throws a `Refusal` if it would only fail again. */
export async function replay(
  ports: BillingPorts,
  name: QueueName,
  queue: DeadLetters,
  letter: DeadLetter,
): Promise<void> {
  const body = parseJson(letter.body);
  if (name === 'usage') return storeUsage(ports, body, letter.sentAt);
  await queue.sendBack(name === 'publish' ? withPublicationId(body, letter) : letter.body);
}

/**
 * Usage does not go back through its queue. A new message has a new sending time, which would move an event
 * without a timestamp to another hour. Writing the time into the event would not do either: one that is stored
 * already would then be a conflict, not a duplicate.
 */
async function storeUsage(ports: BillingPorts, body: unknown, sentAt: number): Promise<void> {
  const results = await ingest(ports, body, sentAt);
  const rejected = results.filter((result) => !isStored(result));
  if (rejected.length === 0) return;
  const reasons = rejected
    .slice(0, REJECTIONS_SHOWN)
    .map(({ id, code, message }) => `${id ?? 'One without an id'} (${code}): ${message}`);
  const count = `Events rejected: ${rejected.length} of ${results.length}. Any others are stored.`;
  throw new Refusal('invalid_request', [count, ...reasons].join('\n'));
}

/** A publication without a name takes its message's id. Under a new one it could be published twice. */
function withPublicationId(body: unknown, letter: DeadLetter): string {
  if (!isObject(body)) throw new Refusal('invalid_request', 'It is not a JSON object.');
  const request = 'document' in body ? body : { document: body };
  const hasToken = isObject(request.document) && Boolean(request.document.ClientRequestToken);
  return 'id' in request || hasToken ? letter.body : JSON.stringify({ id: letter.id, ...request });
}

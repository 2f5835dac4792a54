import type { StallkeeperEvent } from '../../api/events.ts';
import { keysIn, SECRET_FORMAT, signatureOf } from '../../api/webhook-signature.ts';
import { matchesSecret } from '../../base/secrets.ts';
import { MINUTE, SECOND } from '../../base/time.ts';
import { ClientError } from './errors.ts';

/** An older request may be one that somebody has recorded and is sending again. */
const TOLERANCE = 5 * MINUTE;

/** Those of `fetch`, or of Node, Express and Lambda. */
export type WebhookHeaders =
  { get(name: string): string | null } | Readonly<Record<string, string | readonly string[] | undefined>>;

/** The request cannot be shown to come from your deployment. Answer it with a 401. */
export class WebhookError extends Error {
  override readonly name = 'WebhookError';
}

/** Checks a webhook's signature and age, and gives its event. `body` must be exactly as it arrived. */
export function verifyWebhook(
  body: string | Uint8Array,
  headers: WebhookHeaders,
  secret: string,
): StallkeeperEvent {
  const keys = typeof secret === 'string' ? keysIn(secret) : undefined;
  if (!keys) throw new ClientError('invalid_argument', `The webhook secret must be ${SECRET_FORMAT}.`);
  if (typeof body !== 'string' && !(body instanceof Uint8Array)) {
    const message = 'The body must be the text or bytes that arrived. Read it before any JSON parser does.';
    throw new ClientError('invalid_argument', message);
  }

  const id = requiredHeader(headers, 'webhook-id');
  const timestamp = requiredHeader(headers, 'webhook-timestamp');
  const given = requiredHeader(headers, 'webhook-signature').split(' ');
  const expected = keys.map((key) => signatureOf(key, { id, timestamp, body }));
  if (!expected.some((signature) => given.some((other) => matchesSecret(other, signature))))
    throw new WebhookError('The signature does not match. Check the secret, and that the body is unchanged.');
  if (!/^\d+$/.test(timestamp) || Math.abs(Date.now() - Number(timestamp) * SECOND) > TOLERANCE)
    throw new WebhookError("The webhook's timestamp is over 5 minutes from now. Check this machine's clock.");
  return JSON.parse(Buffer.from(body).toString());
}

function requiredHeader(headers: WebhookHeaders, name: string): string {
  const value =
    typeof headers.get === 'function'
      ? headers.get(name)
      : Object.entries(headers).find(([key]) => key.toLowerCase() === name)?.[1];
  const text = [value ?? ''].flat().join(' ');
  if (!text) throw new WebhookError(`The header ${name} is missing.`);
  return text;
}

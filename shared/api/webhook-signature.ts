import { createHmac } from 'node:crypto';

/** Standard Webhooks asks for at least 24 bytes, which is 32 characters. */
const KEY = /^(?:whsec_)?([A-Za-z0-9+/]{32,}={0,2})$/;

export const SECRET_FORMAT = 'base64 of at least 24 bytes, with or without whsec_ before it';

export interface SignedContent {
  readonly id: string;
  /** In epoch seconds. */
  readonly timestamp: string;
  readonly body: string | Uint8Array;
}

/** While it is being changed, a secret holds two keys with a space between. Undefined if any is malformed. */
export function keysIn(secret: string): Buffer[] | undefined {
  const keys = secret
    .trim()
    .split(/\s+/)
    .map((part) => KEY.exec(part)?.[1]);
  return keys.every((key) => key !== undefined) ? keys.map((key) => Buffer.from(key, 'base64')) : undefined;
}

/** One entry of the `webhook-signature` header. */
export function signatureOf(key: Buffer, { id, timestamp, body }: SignedContent): string {
  return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.`).update(body).digest('base64')}`;
}

import { isLoopback } from '../base/loopback.ts';
import type { Log } from '../base/ports.ts';
import { SECOND } from '../base/time.ts';

const TIMEOUT = 15 * SECOND;

/** Sends JSON, and throws unless the answer is a 2xx. */
export type Post = (url: string, body: string, headers: Readonly<Record<string, string>>) => Promise<void>;

/** A URL's path can be a credential, so errors and logs name only its origin. */
export function createPost({ log, isSandbox }: { log: Log; isSandbox: boolean }): Post {
  return async (text, body, headers) => {
    if (!URL.canParse(text)) throw new Error("The receiver's address is not a URL.");
    const url = new URL(text);
    if (url.username || url.password)
      throw new Error(`The URL at ${url.origin} must hold no user name or password.`);
    if (isSandbox && !isLoopback(url))
      return log.warn(`Nothing was sent to ${url.origin}, since a sandbox delivers only to this machine.`);
    if (!isSandbox && url.protocol !== 'https:') throw new Error(`${url.origin} is not an https:// address.`);

    const response = await fetch(url, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json', 'user-agent': 'Stallkeeper' },
      body,
      // A redirect could lead the event, with its buyer's details, anywhere.
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT),
    }).catch((error: Error) => {
      const { code, name }: NodeJS.ErrnoException = error.cause instanceof Error ? error.cause : error;
      throw new Error(`No answer came from ${url.origin} (${typeof code === 'string' ? code : name}).`);
    });
    // The status says all, and a body could be endless.
    await response.body?.cancel().catch(() => undefined);
    if (response.ok) return;
    const hint = response.status < 400 ? ' Redirects are not followed, so configure the final URL.' : '';
    throw new Error(`${url.origin} answered with status ${response.status}.${hint}`);
  };
}

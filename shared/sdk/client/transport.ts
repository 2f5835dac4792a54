import { setTimeout as sleep } from 'node:timers/promises';
import type { List } from '../../api/lists.ts';
import { ROUTES } from '../../api/routes.ts';
import { quoted } from '../../base/input/schema.ts';
import { isLoopback } from '../../base/loopback.ts';
import { SECOND } from '../../base/time.ts';
import { readAnswer } from './answers.ts';
import { ApiError, ClientError, isPassing } from './errors.ts';
import { plain, toJson } from './json.ts';
import { type AwsIdentity, type Signer, signerFor } from './signing.ts';

const FIRST_PAUSE = SECOND / 4;
const LONGEST_PAUSE = 10 * SECOND;
/** A little over the 30 seconds after which the gateway answers by itself. */
export const REQUEST_TIMEOUT = 35 * SECOND;

export interface TransportOptions extends AwsIdentity {
  /** The stack's `ApiUrl`, or a sandbox's address. */
  readonly url: string;
  /** How often a request is tried in all. @default 5 */
  readonly maxAttempts?: number;
  /** For a proxy or tracing. @default - the global one */
  readonly fetch?: typeof fetch;
  /** Waits between attempts and between polls. @default - a timer */
  readonly sleep?: (milliseconds: number) => Promise<void>;
}

type RouteName = keyof typeof ROUTES;

interface Call {
  /** Fills the route's placeholder. */
  readonly id?: string;
  readonly query?: Readonly<Record<string, string | number | boolean | Date | undefined>>;
  readonly body?: unknown;
}

/** Signs, sends and retries. Every request may be sent twice, so a caller fixes its ids before the call. */
export class Transport {
  readonly sleep: (milliseconds: number) => Promise<void>;
  private readonly base: URL;
  private readonly options: TransportOptions;
  private signer?: Promise<Signer>;

  constructor(options: TransportOptions) {
    this.base = baseUrl(options.url);
    this.options = options;
    this.sleep = options.sleep ?? sleep;
  }

  async call<Answer>(route: RouteName, call: Call = {}): Promise<Answer> {
    const { maxAttempts = 5 } = this.options;
    const url = this.urlOf(route, call);
    const body = toJson(call.body);
    for (let attempt = 1; ; attempt++) {
      try {
        return (await this.send(route, url, body)) as Answer;
      } catch (error) {
        if (!(attempt < maxAttempts && isPassing(error))) throw error;
      }
      await this.sleep(pauseAfter(attempt));
    }
  }

  /** One attempt, for a caller with retries and a time limit of its own. */
  attempt<Answer>(route: RouteName, call: Call, signal: AbortSignal): Promise<Answer> {
    return this.send(route, this.urlOf(route, call), toJson(call.body), signal) as Promise<Answer>;
  }

  /** The items of all pages. A page is fetched only once the one before is used up. */
  async *list<Item>(route: RouteName, call: Call = {}): AsyncGenerator<Item> {
    const followed = new Set<string | undefined>();
    let cursor: string | undefined;
    do {
      followed.add(cursor);
      const page = await this.call<List<Item>>(route, { ...call, query: { ...call.query, cursor } });
      cursor = page.cursor;
      if (!Array.isArray(page.items) || (cursor && followed.has(cursor))) {
        const message = `${ROUTES[route].path} gave no list that ends. Check that the URL is the stack's ApiUrl.`;
        throw new ApiError(200, 'unexpected_answer', message);
      }
      yield* page.items;
    } while (cursor);
  }

  private async send(route: RouteName, url: URL, body?: string, stop?: AbortSignal): Promise<object> {
    const { method, path } = ROUTES[route];
    this.signer ??= signerFor(this.base, this.options);
    const sign = await this.signer;
    const headers = await sign({
      method,
      url,
      body,
      headers: body ? { 'content-type': 'application/json' } : {},
    });
    const send = this.options.fetch ?? fetch;
    const signal = stop ?? AbortSignal.timeout(REQUEST_TIMEOUT);
    // A redirect would carry the session token to another host.
    const { status, text } = await send(url, { method, headers, body, signal, redirect: 'manual' })
      .then(async (response) => ({ status: response.status, text: await response.text() }))
      .catch((error: Error) => Promise.reject(unreachable(this.base, error)));
    return readAnswer(status, text, `${method} ${path}`);
  }

  private urlOf(route: RouteName, { id = '', query = {} }: Call): URL {
    const path = ROUTES[route].path.replace(/\{\w+\}/, () => {
      // A URL would resolve these away, and another route would answer.
      if (/^\.{0,2}$/.test(id)) throw new ClientError('invalid_argument', `${quoted(id)} is not an id.`);
      return encodeURIComponent(id);
    });
    const url = new URL(this.base.href.replace(/\/+$/, '') + path);
    // Not URLSearchParams, whose + for a space is signed differently.
    url.search = Object.entries(query)
      .flatMap(([key, value]) =>
        value === undefined ? [] : [`${key}=${encodeURIComponent(plain(key, value))}`],
      )
      .join('&');
    return url;
  }
}

/** Doubles with each failure, and varies so that callers who failed together do not return together. */
export function pauseAfter(failures: number): number {
  return (Math.min(FIRST_PAUSE * 2 ** (failures - 1), LONGEST_PAUSE) * (1 + Math.random())) / 2;
}

/** Credentials may go there, since it is encrypted or on this machine. */
export function safeUrl(text: string): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isSafe = url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url));
  return url && isSafe && url.href === url.origin + url.pathname ? url : undefined;
}

function baseUrl(text: string): URL {
  const url = safeUrl(text);
  if (url) return url;
  throw new ClientError(
    'invalid_argument',
    "The URL must be the stack's ApiUrl, which starts with https://, or a sandbox's, such as http://127.0.0.1:4700, with no query or password.",
  );
}

export function unreachable(base: URL, error: Error): ClientError {
  const { code, message }: NodeJS.ErrnoException = error.cause instanceof Error ? error.cause : error;
  const mend = isLoopback(base) ? 'Check that the sandbox is running.' : 'Check the URL and the network.';
  return new ClientError('unreachable', `No answer came from ${base.origin} (${message || code}). ${mend}`, {
    cause: error,
  });
}

import { backoffMs, createPacer, type Pacer } from '../../../base/pacing.ts';
import { Refusal } from '../../../base/refusal.ts';
import { SECOND } from '../../../base/time.ts';
import { Login } from './login.ts';
import type { SellingRegion } from './marketplaces.ts';
import { exchange, type Reply, type Wire } from './wire.ts';

const CALLS_PER_SECOND = 5;
const PREVIEWS_PER_SECOND = 1;
/** A slower pace would outlast a function. Below this, Amazon's 429s set the pace. */
const SLOWEST_PACE = 0.5;
const MAX_TRIES = 4;

export interface Call {
  readonly method: 'GET' | 'PUT' | 'PATCH' | 'DELETE';
  /** With the query, and encoded already. */
  readonly path: string;
  readonly body?: unknown;
  readonly isPreview?: boolean;
}

/** Amazon has not taken the call, so it is safe to make again. */
export class NotTaken extends Error {
  override readonly name = 'NotTaken';
}

/** One account's calls to its selling region: logged in, paced, and repeated where that is safe. */
export class Connection {
  readonly #wire: Wire;
  readonly #host: string;
  readonly #login: Login;
  /** Amazon counts each operation apart. */
  readonly #paces = new Map<string, { readonly rate: number; readonly pacer: Pacer }>();

  constructor(wire: Wire, region: SellingRegion, secretId: string) {
    this.#wire = wire;
    this.#host = `sellingpartnerapi-${region}.amazon.com`;
    this.#login = new Login(wire, secretId);
  }

  /** The body of a 200, or nothing for a read's 404. */
  async call(call: Call): Promise<Reply['body'] | undefined> {
    const { clock, chance } = this.#wire;
    const isHarmless = call.method === 'GET' || call.isPreview;
    let hasNewToken = false;
    for (let tries = 1; ; tries++) {
      const session = await this.#login.session().catch((error: Error) => {
        throw error instanceof Refusal ? error : new NotTaken(error.message);
      });
      const { status, body } = await this.#send(call, session.accessToken);
      if (status === 200) return body;
      if (status === 404 && call.method === 'GET') return undefined;
      // An expired token looks like a true refusal, and only a new token tells them apart.
      if (status === 403 && !hasNewToken) {
        hasNewToken = true;
        this.#login.forget(session);
        continue;
      }
      const mayRepeat = status === 429 || (status >= 500 && isHarmless);
      if (!mayRepeat || tries >= MAX_TRIES) throw failure(status, session.redact(reasonIn(body)));
      await clock.sleep(SECOND / CALLS_PER_SECOND + backoffMs(chance, tries - 1, SECOND / 2));
    }
  }

  async #send({ method, path, body, isPreview }: Call, accessToken: string): Promise<Reply> {
    const operation = isPreview ? 'preview' : method;
    const fastest = isPreview ? PREVIEWS_PER_SECOND : CALLS_PER_SECOND;
    await (this.#paces.get(operation)?.pacer ?? this.#pace(operation, fastest))();
    const reply = await exchange(this.#wire, this.#host, path, {
      method,
      headers: {
        'x-amz-access-token': accessToken,
        'user-agent': 'Stallkeeper/1 (Language=JavaScript)',
        ...(body !== undefined && { 'content-type': 'application/json' }),
      },
      body: JSON.stringify(body),
    });
    const granted = Number(reply.headers.get('x-amzn-ratelimit-limit'));
    const rate = Math.min(Math.max(granted, SLOWEST_PACE), fastest);
    // The call just made has used the first slot at the new pace.
    if (granted > 0 && rate !== this.#paces.get(operation)?.rate) await this.#pace(operation, rate)();
    return reply;
  }

  #pace(operation: string, rate: number): Pacer {
    const pacer = createPacer(this.#wire.clock, rate);
    this.#paces.set(operation, { rate, pacer });
    return pacer;
  }
}

function reasonIn({ errors }: Reply['body']): string {
  return (Array.isArray(errors) ? errors : [])
    .map((error) => `${error?.code}: ${error?.message} ${error?.details ?? ''}`.trim())
    .join(' ');
}

function failure(status: number, reason: string): Error {
  const message = `Amazon answered ${status}. ${reason.slice(0, 1000)}`.trim();
  if (status === 429) return new NotTaken(message);
  if (status < 400 || status >= 500 || status === 408) return new Error(message);
  const mend = ' Check the sellerId, and that the application has the Product Listing role in this region.';
  return new Refusal('retail_refused', status === 403 ? message + mend : message);
}

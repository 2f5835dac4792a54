import type { Chance, Clock } from '../../../base/ports.ts';
import { SECOND } from '../../../base/time.ts';

const TIMEOUT = 8 * SECOND;

/** How Amazon's own hosts are reached. They are not AWS endpoints, and take no signature. */
export interface Wire {
  readonly clock: Clock;
  readonly chance: Chance;
  readonly fetch: typeof fetch;
  readonly readSecret: (id: string) => Promise<string>;
  /** A proxy or a simulator. A call to `https://HOST/PATH` goes to `ENDPOINT/HOST/PATH`. */
  readonly endpoint?: string;
}

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  /** Empty when the body is not a JSON object. */
  readonly body: Readonly<Record<string, unknown>>;
}

export async function exchange(wire: Wire, host: string, path: string, request: RequestInit): Promise<Reply> {
  const origin = wire.endpoint ? `${wire.endpoint.replace(/\/$/, '')}/${host}` : `https://${host}`;
  try {
    // A redirect would take the credentials with it.
    const response = await wire.fetch(`${origin}${path}`, {
      ...request,
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT),
    });
    return { status: response.status, headers: response.headers, body: objectIn(await response.text()) };
  } catch (error) {
    // Neither its message nor its cause is kept, since they can quote a header.
    const { name, cause } = error as Error & { cause?: { code?: string } };
    throw new Error(`${host} gave no answer (${cause?.code ?? name}).`);
  }
}

/** Never throws, since a parser's error quotes the text. */
export function objectIn(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}

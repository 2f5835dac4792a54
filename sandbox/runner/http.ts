import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  type Server,
  type ServerResponse,
  STATUS_CODES,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { HttpError, type ServiceCall, type ServiceReply } from '../service.ts';
import { messageOf } from './errors.ts';

/** Answers a request, or takes over `response` and gives nothing. */
export type Handler = (call: ServiceCall, response: ServerResponse) => Promise<ServiceReply | undefined>;

const MAX_BODY_BYTES = 32 * 1024 * 1024;
const LOCAL_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

/** A server on 127.0.0.1 that other sites' pages cannot use. */
export class LoopbackServer {
  readonly #server: Server;
  handler: Handler = async () => problem(503, 'starting', 'The sandbox is starting. Try again in a moment.');

  constructor() {
    this.#server = createServer((request, response) => void this.#serve(request, response));
    // Closing an idle connection can cross a client's next request, which would look like a lost reply.
    this.#server.keepAliveTimeout = 0;
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  async listen(port: number): Promise<void> {
    await once(this.#server.listen(port, '127.0.0.1'), 'listening');
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    // An SDK compares this header with its simulated clock, and would retry errors as clock skew.
    response.sendDate = false;
    try {
      const headers = joinHeaders(request);
      refuseOtherSites(headers);
      const body = await readBody(request);
      const call = { method: request.method ?? 'GET', url: request.url ?? '/', headers, body };
      const reply = await this.handler(call, response);
      if (reply) send(response, reply);
    } catch (error) {
      const known = error instanceof HttpError;
      const reply = problem(
        known ? error.status : 500,
        known ? error.code : 'sandbox_error',
        messageOf(error),
      );
      if (response.headersSent) response.destroy();
      else send(response, reply);
    }
  }
}

function send(response: ServerResponse, reply: ServiceReply): void {
  response.statusCode = reply.status;
  for (const [name, value] of Object.entries(reply.headers)) response.setHeader(name, value);
  response.end(reply.body);
}

function joinHeaders(request: IncomingMessage): ServiceCall['headers'] {
  const headers: ServiceCall['headers'] = {};
  for (const [name, values] of Object.entries(request.headersDistinct)) headers[name] = values?.join(',');
  return headers;
}

/** Nothing here is signed, so a page in the user's browser must not be able to reach it. */
function refuseOtherSites({ host = '', origin, 'sec-fetch-site': site }: ServiceCall['headers']): void {
  if (!LOCAL_HOST.test(host)) {
    throw new HttpError(403, 'foreign_host', 'The sandbox answers only as 127.0.0.1 or localhost.');
  }
  // Under a strict referrer policy a browser hides even its own origin, but still says where it stands.
  const ownOrigin =
    origin === undefined || origin === `http://${host}` || (origin === 'null' && site === 'same-origin');
  if (!ownOrigin || (site !== undefined && site !== 'same-origin' && site !== 'none')) {
    const message =
      "The sandbox refuses requests from other sites' pages. Type its address into the browser, or call it from a program.";
    throw new HttpError(403, 'cross_site', message);
  }
}

function readBody(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('error', reject);
    // Reading on past the limit lets the client finish writing and see the answer.
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= MAX_BODY_BYTES) chunks.push(chunk);
    });
    request.on('end', () => {
      if (bytes <= MAX_BODY_BYTES) resolve(Buffer.concat(chunks));
      else reject(new HttpError(413, 'payload_too_large', 'The request is too large. Send it in parts.'));
    });
  });
}

export function json(value: unknown): ServiceReply {
  const headers = { 'content-type': 'application/json', 'cache-control': 'no-store' };
  return { status: 200, headers, body: JSON.stringify(value) };
}

export function problem(status: number, code: string, detail: string): ServiceReply {
  const body = JSON.stringify({ title: STATUS_CODES[status], status, code, detail });
  return { status, headers: { 'content-type': 'application/problem+json' }, body };
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The JSON object in `text`, if that is what it holds. */
export function parseObject(text: string | Buffer): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text.toString());
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

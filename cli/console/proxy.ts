import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { ROUTES } from '../../shared/api/routes.ts';
import { type ConsoleRoute, GRANTS } from '../../shared/console/data/routes.ts';
import { ApiError } from '../../shared/sdk/client/errors.ts';
import type { Transport } from '../../shared/sdk/client/transport.ts';

const MAX_BODY_BYTES = 1024 * 1024;

const PATTERNS = (Object.keys(GRANTS) as ConsoleRoute[]).map((route) => ({
  route,
  pattern: new RegExp(`^${ROUTES[route].method} ${ROUTES[route].path.replace(/\{\w+\}/, '([^/]+)')}$`),
}));

/** Makes the browser's call anew, signed. None of its headers go on, and none of the answer's come back. */
export async function forward(
  transport: Transport,
  request: IncomingMessage,
  path: string,
  query: URLSearchParams,
): Promise<unknown> {
  for (const { route, pattern } of PATTERNS) {
    const match = pattern.exec(`${request.method} ${path}`);
    if (!match) continue;
    const body = request.method === 'POST' ? await readJson(request) : undefined;
    return transport.call(route, { id: decoded(match[1] ?? ''), query: Object.fromEntries(query), body });
  }
  throw new ApiError(404, 'not_in_console', `The console has no ${request.method} ${path}.`);
}

function decoded(id: string): string {
  try {
    return decodeURIComponent(id);
  } catch {
    throw new ApiError(400, 'invalid_request', 'The path has a broken escape. Write a percent sign as %25.');
  }
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const { 'content-type': type = '', 'content-length': length } = request.headers;
  if (!/^application\/json\b/i.test(type)) {
    throw new ApiError(415, 'invalid_request', 'The body must be sent as application/json.');
  }
  if (!(Number(length) <= MAX_BODY_BYTES)) {
    throw new ApiError(413, 'too_large', 'The body must state its length, and hold at most 1 MB.');
  }
  try {
    return JSON.parse(await text(request));
  } catch {
    throw new ApiError(400, 'invalid_request', 'The body is not JSON.');
  }
}

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { matchesSecret } from '../../shared/base/secrets.ts';
import { consoleAssets } from '../../shared/console/assets.ts';
import { ApiError } from '../../shared/sdk/client/errors.ts';
import { Transport, type TransportOptions } from '../../shared/sdk/client/transport.ts';
import { Failure } from '../support/failure.ts';
import { refuseOtherSites } from './guards.ts';
import { forward } from './proxy.ts';
import { appPage, COMMON_HEADERS, json, lockedPage, problem, type Reply } from './replies.ts';

/** The same port from run to run keeps bookmarks working. */
export const USUAL_PORT = 4710;
/** A person is waiting, and can try again. */
const MAX_ATTEMPTS = 2;

export interface ConsoleOptions extends TransportOptions {
  /** What the pages call the deployment. @default - the URL's host */
  readonly name?: string;
  /** 0 picks a free one. @default - the usual one, or a free one if that is taken */
  readonly port?: number;
  /** Hears of each failure whose details are kept from the browser. */
  readonly onError?: (error: unknown) => void;
}

export interface ServedConsole {
  /** With the secret. */
  readonly url: string;
  /** Leads to `url`, once. It is for a browser's command line, which other users of the machine can read. */
  readonly singleUseUrl: string;
  close(): Promise<void>;
}

/** Serves the web app on 127.0.0.1, and signs its calls to the deployment. */
export async function serveConsole(options: ConsoleOptions): Promise<ServedConsole> {
  const transport = new Transport({ maxAttempts: MAX_ATTEMPTS, ...options });
  const assets = consoleAssets();
  const [secret, ticket] = [newSecret(), newSecret()];
  let isTicketUsed = false;

  async function answer(request: IncomingMessage): Promise<Reply> {
    refuseOtherSites(request.headers, request.socket.localPort ?? 0);
    const [, given = '', path = '', query] = /^\/([^/?]*)([^?]*)\??(.*)$/.exec(request.url ?? '') ?? [];
    const toApp = { status: 303, headers: { location: `/${secret}/` } };
    if (!isTicketUsed && matchesSecret(given, ticket)) {
      isTicketUsed = true;
      return toApp;
    }
    if (!matchesSecret(given, secret)) {
      if (!path.startsWith('/v1/')) return lockedPage();
      const message = 'The console has been started again. Open the link that it printed.';
      throw new ApiError(403, 'wrong_secret', message);
    }
    if (request.method === 'GET' || request.method === 'HEAD') {
      if (path === '') return toApp;
      if (path === '/') return appPage(options.name ?? new URL(options.url).host);
      const asset = assets.get(path.slice(1));
      if (asset) return { status: 200, headers: { 'content-type': asset.contentType }, body: asset.body };
    }
    return json(await forward(transport, request, path, new URLSearchParams(query)));
  }

  const server = createServer(async (request, response) => {
    const { status, headers, body } = await answer(request).catch((error: unknown) => {
      if (!(error instanceof ApiError) || error.code === 'forbidden') options.onError?.(error);
      return problem(error);
    });
    response.writeHead(status, { ...COMMON_HEADERS, ...headers }).end(body);
  });
  const origin = `http://127.0.0.1:${await listen(server, options.port)}`;
  return {
    url: `${origin}/${secret}/`,
    singleUseUrl: `${origin}/${ticket}/`,
    async close(): Promise<void> {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

function newSecret(): string {
  return randomBytes(24).toString('hex');
}

async function listen(server: Server, port: number | undefined): Promise<number> {
  try {
    await once(server.listen(port ?? USUAL_PORT, '127.0.0.1'), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (port === undefined) return listen(server, 0);
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = code === 'EADDRINUSE' ? 'is in use' : `cannot be used (${message})`;
    throw new Failure('port_unavailable', `Port ${port} ${reason}. Choose another with --port.`);
  }
}

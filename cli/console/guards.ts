import type { IncomingHttpHeaders } from 'node:http';
import { ApiError } from '../../shared/sdk/client/errors.ts';

/** Another site can make its own name point at 127.0.0.1, or have its page send a request there. */
export function refuseOtherSites(headers: IncomingHttpHeaders, port: number): void {
  const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
  const ownHosts = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${port}`).host);
  if (!ownHosts.includes(host.toLowerCase())) {
    throw new ApiError(403, 'foreign_host', `The console answers only as ${ownHosts.join(' or ')}.`);
  }
  if ((origin !== undefined && origin !== `http://${host}`) || !['none', 'same-origin'].includes(site)) {
    const message =
      "The console refuses requests from other sites' pages. Paste its link into the address bar.";
    throw new ApiError(403, 'cross_site', message);
  }
}

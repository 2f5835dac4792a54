import { type Control, HttpError, type ServiceReply } from '../service.ts';
import { messageOf } from './errors.ts';
import { type Handler, json, problem } from './http.ts';
import type { Pollers } from './pollers.ts';
import { findRoute, splitUrl } from './routing.ts';
import type { Simulation } from './simulation.ts';

export type PageAssets = ReadonlyMap<string, { contentType: string; body: string | Buffer }>;

interface Surroundings {
  controls: Control[];
  gateway: Handler;
  page: PageAssets;
  pollers: Pollers;
  simulation: Simulation;
}

const PAGE_HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
};

/** The public port: the controls, the page, and behind them the stacks' HTTP API. */
export function createSite({ controls, gateway, page, pollers, simulation }: Surroundings): Handler {
  return async (call, response) => {
    const { path, query } = splitUrl(call.url);
    const asset = call.method === 'GET' || call.method === 'HEAD' ? page.get(path) : undefined;
    if (asset)
      return {
        status: 200,
        headers: { ...PAGE_HEADERS, 'content-type': asset.contentType },
        body: asset.body,
      };

    const match = findRoute(controls, call.method, path);
    if (!match) return path.startsWith('/sandbox/') ? unknownControl(controls) : gateway(call, response);
    const { route, params } = match;
    const result = await route.handle({
      params,
      query: new URLSearchParams(query),
      body: parseBody(call.body),
    });
    // Looking never waits, so that the page stays alive during a long advance.
    if (route.method === 'POST') {
      await simulation.saveAll();
      await pollers.drain();
      await simulation.save();
    }
    return json(result ?? {});
  };
}

function unknownControl(controls: Control[]): ServiceReply {
  const known = controls.map(({ method, path }) => `${method} ${path}`).sort();
  return problem(404, 'not_found', `There is no such control. The controls are ${known.join(', ')}.`);
}

function parseBody(body: Buffer): unknown {
  try {
    return body.length > 0 ? JSON.parse(body.toString()) : {};
  } catch (error) {
    throw new HttpError(400, 'invalid_json', `The body must be JSON: ${messageOf(error)}`);
  }
}

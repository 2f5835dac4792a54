import type { MiddyfiedHandler } from '@middy/core';
import httpSecurityHeaders from '@middy/http-security-headers';
import { ROUTES, type RouteName, type RouteServer, type RoutesOf } from '../../api/routes.ts';
import type { HttpResponse } from '../../base/http-response.ts';
import type { Ports, TimeLeft } from '../../base/ports.ts';
import { Refusal } from '../../base/refusal.ts';
import { lambdaHandler } from '../lambda/lambda.ts';
import type { HttpRequest } from './request.ts';
import { problemOf } from './response.ts';

export type HttpHandler = MiddyfiedHandler<HttpRequest, HttpResponse>;
export type Route = (request: HttpRequest, timeLeft: TimeLeft) => HttpResponse | Promise<HttpResponse>;

const SECURITY_HEADERS = {
  // Pages bring a policy of their own.
  contentSecurityPolicy: false,
  // With no referrer at all, a form's post has no origin.
  referrerPolicy: { policy: 'same-origin' },
  // The domain may be the seller's, and its other hosts are not ours to bind.
  strictTransportSecurity: { includeSubDomains: false, preload: false },
  // Obsolete, or without effect on pages that run no script and load nothing.
  crossOriginEmbedderPolicy: false,
  dnsPrefetchControl: false,
  downloadOptions: false,
  originAgentCluster: false,
  permissionsPolicy: false,
  permittedCrossDomainPolicies: false,
  poweredBy: false,
  reportingEndpoints: false,
  reportTo: false,
  xssProtection: false,
};

/** The type checker sees to it that a function answers every route that the API sends it. */
export function httpHandler<Server extends RouteServer>(
  { log }: Ports,
  routes: Record<RoutesOf<Server>, Route>,
  answerError: (error: unknown) => HttpResponse = (error) => problemOf(error, log),
): HttpHandler {
  const byKey = new Map(
    Object.entries<Route>(routes).map(([name, route]) => {
      const { method, path } = ROUTES[name as RouteName];
      return [`${method} ${path}`, route];
    }),
  );
  const uncached = (response: HttpResponse): HttpResponse => ({
    ...response,
    headers: { ...response.headers, 'cache-control': 'no-store' },
  });

  return lambdaHandler(async (request: HttpRequest, timeLeft) => {
    const route = byKey.get(request.routeKey);
    if (!route) throw new Refusal('route_not_found', `There is no route ${request.routeKey}.`);
    return uncached(await route(request, timeLeft));
  })
    .use(httpSecurityHeaders(SECURITY_HEADERS))
    .onError((invocation) => {
      invocation.response = uncached(answerError(invocation.error));
    });
}

import { HttpError } from '../service.ts';

interface Routable {
  method: string;
  /** With `{name}` for one segment and `{name+}` for the rest. */
  path: string;
}

export interface Match<Route> {
  route: Route;
  params: Record<string, string>;
}

export function splitUrl(url: string): { path: string; query: string } {
  const mark = url.indexOf('?');
  return mark < 0 ? { path: url, query: '' } : { path: url.slice(0, mark), query: url.slice(mark + 1) };
}

/** The most specific route for a request, as API Gateway chooses it. */
export function findRoute<Route extends Routable>(
  routes: Route[],
  method: string,
  path: string,
): Match<Route> | undefined {
  return routes
    .filter((route) => route.method === method || route.method === 'ANY')
    .flatMap((route) => {
      const params = matchPath(route.path, path);
      return params ? [{ route, params }] : [];
    })
    .sort((a, b) => vagueness(a.route).localeCompare(vagueness(b.route)))[0];
}

function vagueness({ method, path }: Routable): string {
  const segments = path.split('/').map((part) => (part.endsWith('+}') ? 2 : Number(part.startsWith('{'))));
  return `${Number(path.endsWith('+}'))}${segments.join('')}${Number(method === 'ANY')}`;
}

function matchPath(template: string, path: string): Record<string, string> | undefined {
  const wanted = template.split('/');
  const given = path.split('/');
  if (given.length !== wanted.length && !template.endsWith('+}')) return undefined;
  const params: [string, string][] = [];
  for (const [index, part] of wanted.entries()) {
    const value = part.endsWith('+}') ? given.slice(index).join('/') : given[index];
    if (part.startsWith('{') && value) params.push([part.replace(/[{+}]/g, ''), value]);
    else if (part !== value) return undefined;
  }
  return Object.fromEntries(params.map(([name, value]) => [name, decode(value)]));
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new HttpError(400, 'invalid_path', 'The path has a broken escape. Write a percent sign as %25.');
  }
}

/** What the page around the console says: the CLI's own, or the sandbox's. */
import { ROUTES } from '../../../api/routes.ts';
import { readAnswer } from '../../../sdk/client/answers.ts';
import { ApiError, ClientError } from '../../../sdk/client/errors.ts';
import type { Api } from '../../data/api.ts';
import { type ConsoleRoute, GRANTS } from '../../data/routes.ts';

export const ROOT = document.getElementById('console') as HTMLElement;
/** Its name. Absent in the sandbox's page. */
export const DEPLOYMENT = ROOT.dataset.deployment;

/** IAM refused a call. */
export class MissingPermission extends Error {
  readonly grant: string;
  /** Such as `POST /v1/holds`. */
  readonly request: string;

  constructor(route: ConsoleRoute) {
    super('You do not have permission for this.');
    this.grant = GRANTS[route];
    this.request = `${ROUTES[route].method} ${ROUTES[route].path}`;
  }
}

export const api: Api = {
  async call(route, { id = '', query = {}, body } = {}) {
    const { method, path } = ROUTES[route];
    const search = Object.entries(query)
      .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${encodeURIComponent(value)}`))
      .join('&');
    const url = `${ROOT.dataset.api}${path.replace(/\{\w+\}/, () => encodeURIComponent(id))}?${search}`;
    const request = { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(url, request).catch(() => {
      const command = DEPLOYMENT ? 'console' : 'sandbox';
      throw new ClientError(
        'unreachable',
        `No answer came. Check that "stallkeeper ${command}" is still running.`,
      );
    });
    try {
      return readAnswer(response.status, await response.text(), `${method} ${path}`);
    } catch (error) {
      throw error instanceof ApiError && error.code === 'forbidden' ? new MissingPermission(route) : error;
    }
  },
};

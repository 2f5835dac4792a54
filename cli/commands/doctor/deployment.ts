import type { HealthView } from '../../../shared/api/health.ts';
import { SECOND } from '../../../shared/base/time.ts';
import { ApiError } from '../../../shared/sdk/client/index.ts';
import { DEFAULT_REGION } from '../../../shared/sdk/client/signing.ts';
import { counted } from '../../support/layout.ts';
import { attempt, failed, passed, skipped, type Verdict } from './check.ts';

const PAGE_TIMEOUT = 15 * SECOND;
/** The heading of the landing page. Any catch-all page would answer 200. */
const LANDING_TEXT = 'Start in AWS Marketplace';

export const NO_HEALTH: Verdict = skipped('The health of the deployment could not be read.');

export function isForbidden(answer: unknown): boolean {
  return answer instanceof ApiError && answer.code === 'forbidden';
}

export function isNotFound(answer: unknown): boolean {
  return answer instanceof ApiError && answer.status === 404;
}

export function checkDeployment(url: string, health: HealthView | Error): Verdict {
  if (!(health instanceof Error)) {
    return passed(`${url} answers, and serves ${counted(health.products.length, 'product')}.`);
  }
  if (isForbidden(health)) return skipped(`${url} refuses your credentials.`);
  return failed(
    health.message,
    isNotFound(health)
      ? 'If the URL is right, the deployment is older than this CLI. Deploy it again.'
      : 'Check --stack or --url, and --profile. After a 5xx, read the log of the operations function.',
  );
}

export function checkRegion(asked: string, health: HealthView | undefined): Verdict {
  const reason = `AWS Marketplace sends its events to ${DEFAULT_REGION} only.`;
  if (health && health.region !== DEFAULT_REGION) {
    return failed(`It runs in ${health.region}. ${reason}`, `Deploy it to ${DEFAULT_REGION}.`);
  }
  if (asked !== DEFAULT_REGION) return failed(`--region is ${asked}. ${reason}`, 'Leave out --region.');
  return health ? passed(`It runs in ${health.region}.`) : NO_HEALTH;
}

/** `answers` holds what each route gave. */
export function checkPermissions(answers: Readonly<Record<string, unknown>>): Verdict {
  const routes = Object.keys(answers);
  const denied = routes.filter((route) => isForbidden(answers[route]));
  if (denied.length > 0) {
    return failed(
      `Your credentials may not call ${denied.join(', ')}.`,
      "Use current credentials of the deployment's account, and allow them execute-api:Invoke, as grantRead does.",
    );
  }
  return routes.some((route) => answers[route] instanceof Error)
    ? skipped('Not every route answered.')
    : passed(`You may call ${routes.join(', ')}.`);
}

/** Unsigned, as a buyer's browser asks. */
export async function checkRegisterPage(url: string): Promise<Verdict> {
  const mend =
    'Buyers cannot register. Check that the URL leads to GET and POST /register of this deployment.';
  const page = await attempt(
    fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(PAGE_TIMEOUT) }).then(async (response) => ({
      status: response.status,
      text: await response.text(),
    })),
  );
  if (page instanceof Error) {
    const { message } = page.cause instanceof Error ? page.cause : page;
    return failed(`No answer came from ${url} (${message}).`, mend);
  }
  if (page.status !== 200) return failed(`${url} answers with status ${page.status}.`, mend);
  return page.text.includes(LANDING_TEXT)
    ? passed(`${url} answers without a signature.`)
    : failed(`${url} shows a page that is not Stallkeeper's.`, mend);
}

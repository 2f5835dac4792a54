import type { TimeLeft } from '../../../base/ports.ts';
import { MINUTE } from '../../../base/time.ts';
import type { Product } from '../../settings.ts';
import type { Account } from '../account.ts';
import { refreshEntitlements } from '../entitlements.ts';
import { emptyAccount, withAgreementFact } from '../facts.ts';
import { agreementAddress, post } from '../mailbox.ts';
import { deliverOutbox } from '../outbox.ts';
import { accountKey, changeAccount } from '../store.ts';
import type { AgreementSummary, ReconcilePorts } from './ports.ts';
import { repaired } from './repair.ts';
import { reporter } from './reporter.ts';

/** Every third run, which finds a lost cancellation with most of its last hour left. */
const SWEEP_EVERY = 14 * MINUTE;

interface Progress {
  readonly startedAt: number;
  /** Set while a sweep is unfinished. */
  readonly nextToken?: string;
}

/** Compares a product's agreements with what is stored, going on from where the last run had to stop. */
export async function sweepAgreements(
  ports: ReconcilePorts,
  product: Product,
  timeLeft: TimeLeft,
): Promise<void> {
  const { table, clock, agreementApi } = ports;
  if (!product.productId) return;
  const key = { pk: `sweep#${product.productId}`, sk: 'agreements' };
  const saved = (await table.get<Progress>(key))?.data;
  if (saved && !saved.nextToken && clock.now() - saved.startedAt < SWEEP_EVERY) return;

  let startedAt = saved?.nextToken ? saved.startedAt : clock.now();
  let nextToken = saved?.nextToken;
  try {
    do {
      const page = await agreementApi.search(product.productId, nextToken);
      if (!(await repairPage(ports, product, page.agreements, timeLeft))) {
        // The first page has no token to show that it is unfinished.
        if (!nextToken) startedAt = 0;
        break;
      }
      nextToken = page.nextToken;
    } while (nextToken && timeLeft() > 0);
  } catch (error) {
    // A stored token may have expired, and must not stop every later sweep.
    if ((error as Error).name === 'ValidationException') nextToken = undefined;
    await table.put({ ...key, data: { startedAt: 0, nextToken } satisfies Progress });
    throw error;
  }
  await table.put({ ...key, data: { startedAt, nextToken } satisfies Progress });
}

/** False if time ran out first. */
async function repairPage(
  ports: ReconcilePorts,
  product: Product,
  agreements: readonly AgreementSummary[],
  timeLeft: TimeLeft,
): Promise<boolean> {
  const stored = await ports.table.getMany<Account>(agreements.map(({ accountId }) => accountKey(accountId)));
  const accounts = new Map(stored.map(({ data }) => [data.id, data]));
  // A renewal before the end of what it renews, so that the subscription is never seen to end.
  const liveFirst = agreements.toSorted(
    (a, b) => Number(b.status === 'ACTIVE') - Number(a.status === 'ACTIVE') || b.startsAt - a.startsAt,
  );
  for (const summary of liveFirst) {
    const { accountId, agreementId } = summary;
    const account = accounts.get(accountId) ?? emptyAccount(accountId);
    if (repaired(account, product, summary, ports.clock.now()) === account) continue;
    if (timeLeft() <= 0) return false;

    // One account's trouble must not keep the sweep from those behind it.
    await repair(ports, product, summary).then(
      (mended) => accounts.set(accountId, mended),
      reporter(ports, { accountId, agreementId }),
    );
  }
  return true;
}

async function repair(ports: ReconcilePorts, product: Product, summary: AgreementSummary): Promise<Account> {
  const { accountId, agreementId } = summary;
  const { facts: waiting } = await post(ports, agreementAddress(agreementId), { accountId });
  const mended = await changeAccount(ports, accountId, (current) =>
    repaired(waiting.reduce(withAgreementFact, current), product, summary, ports.clock.now()),
  );
  ports.metrics.count('AgreementsRepaired');
  await deliverOutbox(ports, await refreshEntitlements(ports, mended, 'changed')).catch((error: unknown) => {
    ports.log.warn('The outgoing events will wait for the next run.', { accountId, error });
  });
  return mended;
}

import pMap from 'p-map';
import { inChunks } from '../../../base/collections.ts';
import type { TimeLeft } from '../../../base/ports.ts';
import { withLease } from '../../../base/store/lease.ts';
import { getInOrder, laneParts, readLanes } from '../../../base/store/reading.ts';
import { SECOND } from '../../../base/time.ts';
import type { Account } from '../account.ts';
import { ACCOUNT_LANE } from '../store.ts';
import type { ReconcilePorts } from './ports.ts';
import { reporter } from './reporter.ts';
import { sweepAgreements } from './sweep.ts';
import { tend } from './tend.ts';

const TIME_TO_STOP = 30 * SECOND;
const ACCOUNTS_AT_ONCE = 5;

/** Repairs what lost events left undone. One product's or account's trouble holds up no other. */
export async function reconcile(ports: ReconcilePorts, timeLeft: TimeLeft): Promise<void> {
  const usable = (): number => timeLeft() - TIME_TO_STOP;
  await withLease(ports, 'reconcile', timeLeft(), async () => {
    const { products } = ports.config;
    for (const [index, product] of products.entries()) {
      // An equal share of what is left for each remaining product, and one for the accounts.
      const reserved = usable() - usable() / (products.length - index + 1);
      await sweepAgreements(ports, product, () => usable() - reserved).catch(
        reporter(ports, { product: product.name }),
      );
    }
    await tendDueAccounts(ports, usable);
  });
}

async function tendDueAccounts(ports: ReconcilePorts, timeLeft: TimeLeft): Promise<void> {
  const due = readLanes(ports.table, laneParts(ACCOUNT_LANE), { dueBy: ports.clock.now() });
  for await (const keys of inChunks(due, 50)) {
    const tendInTime = async ({ data }: { data: Account }): Promise<void> => {
      if (timeLeft() > 0) await tend(ports, data).catch(reporter(ports, { accountId: data.id }));
    };
    await pMap(await getInOrder<Account>(ports.table, keys), tendInTime, { concurrency: ACCOUNTS_AT_ONCE });
    if (timeLeft() <= 0) return;
  }
}

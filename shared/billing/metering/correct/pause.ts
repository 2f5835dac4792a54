import type { HoldView, Pausing } from '../../../api/holds.ts';
import { REASONS } from '../../../api/record-states.ts';
import { collect, distinct } from '../../../base/collections.ts';
import type { TimeLeft } from '../../../base/ports.ts';
import { sum, toDecimal, toMicros } from '../../../base/quantity.ts';
import { Refusal } from '../../../base/refusal.ts';
import { type Signature, signatureViewOf } from '../../../base/signature.ts';
import { change, newRevision } from '../../../base/store/change.ts';
import type { Key, Table } from '../../../base/store/table.ts';
import { HOUR, isoTime, SECOND } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { getSubscriptionsOf } from '../../subscriptions/listing.ts';
import { readSubscription, readSubscriptionsOf } from '../../subscriptions/store.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { statesWithHolds } from '../ledger/held-ledgers.ts';
import { PAUSES, type Pause } from '../ledger/pauses.ts';
import { billingReviews } from '../ledger/reviews.ts';
import type { Hold } from '../ledger/state.ts';
import { addWorth, UNKNOWN_WORTH } from '../ledger/worth.ts';
import { type CorrectionPorts, promptSeal } from './prompt.ts';

const MAX_PAUSES = 200;
/** The worth of a pause is added up over this many ledgers at most. */
const MAX_LEDGERS = 1000;
const TIME_TO_STOP = 5 * SECOND;

/** Who paused and who released, kept for good. */
interface PauseHistory extends Pause {
  readonly paused: Signature;
  readonly released?: Signature;
}

function historyKey(id: string): Key {
  return { pk: `pause#${id}`, sk: 'pause' };
}

/** Pausing what is paused already gives that pause. */
export async function pauseBilling(
  ports: BillingPorts,
  { customer, note }: Pausing,
  by: string,
): Promise<HoldView> {
  const { table, chance, clock } = ports;
  const subscriptionIds =
    customer === undefined ? undefined : (await getSubscriptionsOf(ports, customer)).map(({ id }) => id);
  const pause: Pause = { id: `pause_${chance.token(12)}`, customer, subscriptionIds };
  const stored = await change<Pause[]>(ports, PAUSES, async (open = []) => {
    if (open.some((other) => other.customer === customer)) return undefined;
    if (open.length >= MAX_PAUSES && customer !== undefined)
      throw new Refusal(
        'too_many_pauses',
        `${MAX_PAUSES} customers are paused already. Release some, or pause all.`,
      );
    const data: PauseHistory = { ...pause, paused: { by, note, at: clock.now() } };
    await table.put({ ...historyKey(pause.id), data, revision: newRevision(chance) });
    return { data: [...open, pause] };
  });
  const { id } = stored?.data.find((other) => other.customer === customer) ?? pause;
  ports.log.info('Billing is paused.', { id, customer, by });
  return pauseViewOf(ports, id);
}

export async function releasePause(
  ports: CorrectionPorts,
  id: string,
  signature: Signature,
  timeLeft: TimeLeft,
): Promise<HoldView | undefined> {
  const history = await change<PauseHistory>(ports, historyKey(id), (known) =>
    known && !known.released ? { data: { ...known, released: signature } } : undefined,
  );
  if (!history) return undefined;
  await change<Pause[]>(ports, PAUSES, (open = []) =>
    open.some((other) => other.id === id) ? { data: open.filter((other) => other.id !== id) } : undefined,
  );
  const view = await pauseViewOf(ports, id);

  // Any that this does not get to are reviewed when their hour closes.
  for await (const { state } of statesWithHolds(ports.table, await stoppedBy(ports.table, history.data))) {
    if (timeLeft() < TIME_TO_STOP) break;
    const subscriptionIds = distinct(
      state.holds.filter(isPaused).map(({ subscriptionId }) => subscriptionId),
    );
    for (const each of subscriptionIds) await billingReviews(ports).request(each, false);
    await promptSeal(ports, subscriptionIds);
  }
  return view;
}

/** Undefined for a pause of all. It goes on stopping a subscription that has since been given to another customer. */
async function stoppedBy(
  table: Table,
  { customer, subscriptionIds = [] }: Pause,
): Promise<Subscription[] | undefined> {
  if (customer === undefined) return undefined;
  const theirs = await readSubscriptionsOf(table, customer);
  const reassigned = subscriptionIds.filter((id) => theirs.every((subscription) => subscription.id !== id));
  return distinct([...theirs, ...(await Promise.all(reassigned.map((id) => readSubscription(table, id))))]);
}

function isPaused({ cause }: Hold): boolean {
  return cause === 'paused';
}

export async function pauseViewOf({ table, clock }: BillingPorts, id: string): Promise<HoldView> {
  const history = await table.get<PauseHistory>(historyKey(id));
  if (!history) throw new Error(`The pause ${id} is missing from the table.`);
  const { customer, paused, released } = history.data;
  const ledgers = await collect(statesWithHolds(table, await stoppedBy(table, history.data)), MAX_LEDGERS);
  const holds = ledgers.flatMap(({ state }) => state.holds.filter(isPaused));
  const isWhole = ledgers.length < MAX_LEDGERS;
  const isOneUnit = isWhole && distinct(holds.map(({ dimension }) => dimension)).length <= 1;
  return {
    id,
    cause: 'paused',
    explanation: REASONS.paused,
    customer: customer ?? null,
    accountId: null,
    subscription: null,
    product: null,
    dimension: null,
    hour: null,
    limit: null,
    quantity: isOneUnit ? toDecimal(sum(holds.map(({ quantity }) => toMicros(quantity)))) : null,
    worth: addWorth([...holds.flatMap(({ worth }) => worth), ...(isWhole ? [] : [UNKNOWN_WORTH])]),
    since: isoTime(paused.at),
    overdue: !released && clock.now() - paused.at >= HOUR,
    closesAt: null,
    paused: signatureViewOf(paused),
    released: released ? signatureViewOf(released) : null,
  };
}

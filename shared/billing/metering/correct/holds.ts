import type { HoldQuery, HoldView, Releasing } from '../../../api/holds.ts';
import type { List } from '../../../api/lists.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../../api/paging.ts';
import type { HoldCause } from '../../../api/record-states.ts';
import { isPauseId } from '../../../api/views.ts';
import { quoted } from '../../../base/input/schema.ts';
import type { TimeLeft } from '../../../base/ports.ts';
import { type Decimal, toMicros } from '../../../base/quantity.ts';
import { Refusal } from '../../../base/refusal.ts';
import { type Signature, signatureViewOf } from '../../../base/signature.ts';
import type { Key, Table } from '../../../base/store/table.ts';
import type { BillingPorts } from '../../ports.ts';
import { readHoldingsOf, readSubscription, readSubscriptionsOf } from '../../subscriptions/store.ts';
import { statesWithHolds } from '../ledger/held-ledgers.ts';
import { holdViewOf } from '../ledger/hold-view.ts';
import { subscriptionIdOfHold } from '../ledger/holds.ts';
import { Ledger } from '../ledger/ledger.ts';
import { markerFor } from '../ledger/markers.ts';
import { readPauses, stopsTenure } from '../ledger/pauses.ts';
import type { Hold, LedgerState } from '../ledger/state.ts';
import { pauseViewOf, releasePause } from './pause.ts';
import { type CorrectionPorts, promptSeal } from './prompt.ts';

/** What lifts the holds that no release can. */
const MENDS: Partial<Record<HoldCause, string>> = {
  entitlement_unknown: "Billing it unseen could overcharge. State the subscription's entitlements instead.",
  not_configured: 'Put its product and dimension back into the configuration, or void its events.',
  paid_term_awaited: 'It is billed when the trial turns paid, since AWS charges nothing before.',
  paused: 'Release the pause instead.',
};

/** Kept for good, so that a repeated release gets the same answer. */
interface Release {
  readonly hold: Hold;
  readonly signature: Signature;
}

function releaseKey(id: string): Key {
  return { pk: `release#${id}`, sk: 'release' };
}

/** Pauses come first, each as one hold for all that it stops. */
export function listHolds(ports: BillingPorts, query: HoldQuery): Promise<List<HoldView>> {
  const { table } = ports;
  const { customer } = query;
  const [lastPause = '', lastLedger = ''] = bookmarkOf(query.cursor, 'holds', 2);
  async function* candidates(): AsyncGenerator<Candidate<HoldView>> {
    const theirs = customer === undefined ? undefined : await readSubscriptionsOf(table, customer);
    const pauses = (await readPauses(table)).filter(
      (pause) =>
        !theirs ||
        pause.customer === customer ||
        theirs.some((subscription) => stopsTenure(pause, { subscription, from: ports.clock.now() })),
    );
    for (const id of pauses
      .map((pause) => pause.id)
      .sort()
      .filter((each) => each > lastPause))
      yield { items: [await pauseViewOf(ports, id)], bookmark: [id, '-'] };
    for await (const { state, place } of statesWithHolds(table, theirs, lastLedger)) {
      const holds = (await viewsOf(ports, state)).filter(
        (hold) => !theirs || theirs.some(({ id }) => id === hold.subscription),
      );
      yield { items: holds, bookmark: ['z', place] };
    }
  }
  return pageOf('holds', candidates(), query);
}

async function viewsOf({ table, config, clock }: BillingPorts, state: LedgerState): Promise<HoldView[]> {
  const holds = await stillOpen(
    table,
    state.holds.filter(({ cause }) => cause !== 'paused'),
  );
  const subscriptions = holds.length > 0 ? await readHoldingsOf(table, state) : [];
  return subscriptions.flatMap((subscription) =>
    holds
      .filter(({ subscriptionId }) => subscriptionId === subscription.id)
      .map((hold) => holdViewOf(config, subscription, hold, clock.now())),
  );
}

/** A ledger hears of a release only at its next seal. */
async function stillOpen(table: Table, holds: readonly Hold[]): Promise<Hold[]> {
  const releases = await table.getMany<Release>(holds.map(({ id }) => releaseKey(id)));
  return holds.filter(({ id }) => releases.every(({ data }) => data.hold.id !== id));
}

/** What is released is billed, and not held again. */
export async function releaseHold(
  ports: CorrectionPorts,
  id: string,
  { note, quantity }: Releasing,
  by: string,
  timeLeft: TimeLeft,
): Promise<HoldView> {
  const signature = { by, note, at: ports.clock.now() };
  const view = isPauseId(id)
    ? await releasePause(ports, id, signature, timeLeft)
    : await releaseHour(ports, id, signature, quantity);
  if (!view)
    throw new Refusal('hold_not_found', `There is no open hold ${quoted(id)}. It may have lifted by itself.`);
  ports.log.info('A hold was released.', { id, by });
  return view;
}

async function releaseHour(
  ports: CorrectionPorts,
  id: string,
  signature: Signature,
  seen: Decimal | undefined,
): Promise<HoldView | undefined> {
  const { table, chance, config } = ports;
  const subscriptionId = subscriptionIdOfHold(id) ?? '';
  const subscription = await readSubscription(table, subscriptionId);
  if (!subscription) return undefined;

  let release = (await table.get<Release>(releaseKey(id)))?.data;
  if (!release) {
    const ledger = await Ledger.read(ports, subscription, 'preview');
    const hold = ledger.state.holds.find((open) => open.id === id);
    if (!hold) return undefined;
    const { dimension, hour, cause, releases } = hold;
    if (hour === undefined)
      throw new Refusal('not_releasable', `This usage is held as ${cause}. ${MENDS[cause]}`);
    if (seen !== undefined && toMicros(hold.quantity) > toMicros(seen))
      throw new Refusal(
        'not_releasable',
        `The hold has grown from ${seen} to ${hold.quantity} since you saw it, so nothing was released. Look at it again.`,
      );
    release = { hold, signature };
    // The marker first: a release that is on record must be sure to take effect.
    await table.put(
      markerFor(
        chance,
        subscriptionId,
        { kind: 'released', dimension, hour, signature, releases },
        { at: signature.at, urgent: true },
      ),
    );
    await table.putIf({ ...releaseKey(id), data: release }, undefined);
    await promptSeal(ports, [subscriptionId]);
  }
  return {
    ...holdViewOf(config, subscription, release.hold, signature.at),
    overdue: false,
    released: signatureViewOf(release.signature),
  };
}

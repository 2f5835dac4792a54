import pMap from 'p-map';
import type { Money } from '../../../api/money.ts';
import type { Voiding, VoidView } from '../../../api/voids.ts';
import { ZERO } from '../../../base/amount.ts';
import { distinct, groupBy, memoized } from '../../../base/collections.ts';
import { quoted } from '../../../base/input/schema.ts';
import type { TimeLeft } from '../../../base/ports.ts';
import { Refusal } from '../../../base/refusal.ts';
import type { Signature } from '../../../base/signature.ts';
import { HOUR, isoTime } from '../../../base/time.ts';
import { dimensionOf, productByCode } from '../../products.ts';
import { getSubscription, getSubscriptionsOf } from '../../subscriptions/listing.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { type EventIdentity, type EventTest, partitionOf, type ShardRef } from '../events/event.ts';
import { locateEvents } from '../events/receipts.ts';
import { readAsItStands } from '../ledger/current.ts';
import { journalKey, type Ledger } from '../ledger/ledger.ts';
import { markerFor, type VoidRange } from '../ledger/markers.ts';
import { Refresh } from '../ledger/refresh.ts';
import { type Priced, priced, worthOf } from '../ledger/worth.ts';
import { hourKeyOf, rulesOf } from '../owed/usage.ts';
import { type CorrectionPorts, promptSeal } from './prompt.ts';
import { continueVoiding, selectRange, TIME_FOR_AN_HOUR } from './void-range.ts';
import {
  Findings,
  findSelected,
  firstVoidableHour,
  type Selection,
  stopSending,
  tooOld,
  writeVoids,
} from './voiding.ts';

const SHARDS_AT_ONCE = 16;

/** Takes events back. What is not sent yet is never billed, and what AWS has taken becomes a credit. */
export async function voidUsage(
  ports: CorrectionPorts,
  request: Voiding,
  by: string,
  timeLeft: TimeLeft,
): Promise<VoidView> {
  const { events, customer, dimension, from, to, acceptedBy, note, dryRun = false } = request;
  const signature = { by, note, at: ports.clock.now() };
  const given = distinct([customer, dimension, from, to]).length;
  if (events && acceptedBy !== undefined)
    throw new Refusal('invalid_request', 'acceptedBy is for a range. Leave it out when you name the events.');
  if (events && given === 0) return voidByIds(ports, events, signature, dryRun, timeLeft);
  if (events || customer === undefined || dimension === undefined || from === undefined || to === undefined)
    throw new Refusal('invalid_request', 'Give either events, or all of customer, dimension, from and to.');
  if (from >= to) throw new Refusal('invalid_request', 'from must be earlier than to.');
  return voidByRange(
    ports,
    {
      ...signature,
      customer,
      dimension,
      from,
      to,
      acceptedBy: Math.min(acceptedBy ?? Infinity, signature.at),
    },
    // Without a bound, whatever this request itself finds has been accepted so far, whichever clock stamped it.
    acceptedBy ?? Number.MAX_SAFE_INTEGER,
    dryRun,
    timeLeft,
  );
}

async function voidByIds(
  ports: CorrectionPorts,
  identities: readonly EventIdentity[],
  signature: Signature,
  dryRun: boolean,
  timeLeft: TimeLeft,
): Promise<VoidView> {
  const located = await locateEvents(ports.table, identities);
  const subscriptionOf = memoized((id) => getSubscription(ports, id));
  const findings = new Findings();
  const voidedBefore = new Set<string>();
  const byShard = groupBy(
    located.filter((place) => place !== undefined),
    ({ shard }) => partitionOf(shard),
  );

  const selections = await pMap(
    byShard.values(),
    async (places): Promise<Selection & { readonly digests: ReadonlySet<string> }> => {
      const [{ shard }] = places;
      const digests = new Set(places.map(({ digest }) => digest));
      const selection: Selection = {
        subscription: await subscriptionOf(shard.subscriptionId),
        hour: shard.hour,
        shards: [shard],
        includes: ({ digest }) => digests.has(digest),
      };
      await findSelected(ports, selection, shard, (event) => {
        const firstHour = firstVoidableHour(ports, event.rules);
        if (!event.voided && shard.hour < firstHour) throw tooOld(`${quoted(event.id)} is dated`, firstHour);
        findings.add(event, shard);
        if (event.voided) voidedBefore.add(event.digest);
      });
      return { ...selection, digests };
    },
    { concurrency: SHARDS_AT_ONCE },
  );

  if (!dryRun) {
    // An event whose request is still under way is not found yet, and is voided all the same.
    const write = ({ digests, ...selection }: (typeof selections)[number]): Promise<void> =>
      writeVoids(
        ports,
        selection,
        selection.shards[0] as ShardRef,
        [...digests].filter((digest) => !voidedBefore.has(digest)),
        signature,
      );
    await pMap(selections, write, { concurrency: SHARDS_AT_ONCE });
    const subscriptions = distinct(selections.map(({ subscription }) => subscription));
    await pMap(subscriptions, (subscription) => stopSending(ports, subscription), {
      concurrency: SHARDS_AT_ONCE,
    });
    await promptSeal(
      ports,
      subscriptions.map(({ id }) => id),
    );
    ports.log.info('Events were voided.', { by: signature.by, ...findings.view });
  }
  return {
    dryRun,
    complete: true,
    ...findings.view,
    worth: dryRun ? await worthOfVoiding(ports, selections, timeLeft) : null,
    results: identities.map((identity, index) => {
      const { digest } = located[index] ?? {};
      return {
        ...identity,
        status: !digest ? 'not_found' : voidedBefore.has(digest) ? 'already_voided' : 'voided',
      };
    }),
  };
}

async function voidByRange(
  ports: CorrectionPorts,
  range: VoidRange,
  acceptedBy: number,
  dryRun: boolean,
  timeLeft: TimeLeft,
): Promise<VoidView> {
  const { table, chance, config } = ports;
  const subscriptions = await getSubscriptionsOf(ports, range.customer);
  for (const subscription of subscriptions) await refuseExpired(ports, subscription, range);
  const findings = new Findings();
  let [complete, worth]: [boolean, Money[] | null] = [true, null];

  if (dryRun) {
    const selections = (
      await pMap(subscriptions, (each) => selectRange(ports, each, { ...range, acceptedBy }), {
        concurrency: SHARDS_AT_ONCE,
      })
    ).flat();
    const find = async (selection: Selection): Promise<void> => {
      complete &&= timeLeft() >= TIME_FOR_AN_HOUR;
      for (const shard of complete ? selection.shards : [])
        await findSelected(ports, selection, shard, (event) => findings.add(event, shard));
    };
    await pMap(selections, find, { concurrency: SHARDS_AT_ONCE });
    worth = complete ? await worthOfVoiding(ports, selections, timeLeft) : null;
  } else {
    const job = { kind: 'voiding', id: chance.token(9), range } as const;
    const markers = subscriptions.map(({ id }) => markerFor(chance, id, job, { at: range.at, urgent: true }));
    await table.putMany(markers);
    for (const marker of markers)
      complete = (await continueVoiding(ports, marker, timeLeft, findings, acceptedBy)) && complete;
    await promptSeal(
      ports,
      subscriptions.map(({ id }) => id),
    );
    ports.log.info('A range of events was voided.', { by: range.by, complete, ...findings.view });
  }

  const { events, alreadyVoided } = findings.view;
  const isConfigured = subscriptions.some(({ productCode }) =>
    dimensionOf(productByCode(config, productCode), range.dimension),
  );
  if (complete && events + alreadyVoided === 0 && !isConfigured)
    throw new Refusal(
      'invalid_request',
      `dimension ${quoted(range.dimension)} is not one of this customer's product, and has no events in that time.`,
    );
  const last = dryRun && complete ? findings.lastAcceptedAt : undefined;
  return {
    dryRun,
    complete,
    ...findings.view,
    worth,
    ...(last !== undefined && { acceptedBy: isoTime(last) }),
  };
}

async function refuseExpired(
  ports: CorrectionPorts,
  subscription: Subscription,
  range: VoidRange,
): Promise<void> {
  const dimension = dimensionOf(productByCode(ports.config, subscription.productCode), range.dimension);
  const firstHour = firstVoidableHour(ports, dimension && rulesOf(dimension));
  if (range.from >= firstHour) return;
  const expired = await selectRange(ports, subscription, { ...range, to: Math.min(range.to, firstHour) });
  if (expired.length > 0) throw tooOld('The range holds usage from', firstHour);
}

/** What is owed, less what would be. So it allows for contracts, trials and peaks. Null if time runs out. */
async function worthOfVoiding(
  ports: CorrectionPorts,
  selections: readonly Selection[],
  timeLeft: TimeLeft,
): Promise<Money[] | null> {
  const parts: Priced[] = [];
  for (const own of groupBy(selections, ({ subscription }) => journalKey(subscription).pk).values()) {
    if (timeLeft() < TIME_FOR_AN_HOUR) return null;
    const from = Math.min(...own.map(({ hour }) => hour)) - HOUR;
    const { ledger } = await readAsItStands(ports, own[0].subscription, {
      from,
      to: Infinity,
    });
    const hours = own.map(({ subscription, hour }) => ({ subscriptionId: subscription.id, hour }));
    const byHour = groupBy(own, ({ subscription, hour }) =>
      hourKeyOf({ subscriptionId: subscription.id, hour }),
    );
    const alsoVoid: EventTest = (event, shard) =>
      byHour.get(hourKeyOf(shard))?.some(({ includes }) => includes(event, shard)) === true;
    // Those of a sibling that has ended may not have been read yet.
    await new Refresh(ports, ledger).run(
      hours.filter((hour) => !ledger.days.usage.has(hourKeyOf(hour))),
      { changedFrom: from },
    );
    const before = owedIn(ledger, 1);
    if (timeLeft() < TIME_FOR_AN_HOUR / 2) return null;
    await new Refresh(ports, ledger).run(hours, { alsoVoid });
    if (ledger.state.staleHours.length > 0) return null;
    parts.push(...before, ...owedIn(ledger, -1));
  }
  return worthOf(parts);
}

function owedIn({ days, history }: Ledger, sign: 1 | -1): Priced[] {
  const lines = [...days.lines.values()].filter(({ outside }) => !outside);
  return lines.map((line) => priced(history, line, (line.shares.owed ?? ZERO).mul(sign)));
}

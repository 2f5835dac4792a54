import pMap from 'p-map';
import { distinct } from '../../../base/collections.ts';
import { attach } from '../../../base/store/attachment.ts';
import type { Item } from '../../../base/store/table.ts';
import { DAY } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { productByCode } from '../../products.ts';
import { readSubscription, SUBSCRIPTION_ID } from '../../subscriptions/store.ts';
import { Calendar } from '../ledger/calendar.ts';
import { packFingerprints } from '../ledger/fingerprints.ts';
import { appendRecord, changeRecord, readLedgerDimensions } from '../ledger/ledger.ts';
import { type Cause, type Due, type Marker, markerFor, readMarkers } from '../ledger/markers.ts';
import { type LedgerRecord, recordId } from '../ledger/record.ts';
import { canBeHeld, holdOn } from '../owed/holds.ts';
import type { Draft, Stream } from './drafting.ts';
import { type Plan, planRecords, reportsIdle } from './plan.ts';
import { readLedgerState, type TalliedHours, tallyHours } from './reading.ts';

const WRITES_AT_ONCE = 8;

export interface SealRequest {
  readonly subscriptionId: string;
}

export function readSealRequest(message: unknown): SealRequest {
  const subscriptionId = (message as Partial<SealRequest> | null)?.subscriptionId;
  if (typeof subscriptionId === 'string' && SUBSCRIPTION_ID.test(subscriptionId)) return { subscriptionId };
  throw new Error('The message names no subscription. Only the dispatcher should write to the seal queue.');
}

type Sealing = Omit<Stream, 'dimension'>;

/**
 * Turns a subscription's closed hours into records. It may die at any point or run beside itself: a ledger
 * takes one record at each sequence number, and a marker goes only after its records are written.
 */
export async function seal(ports: BillingPorts, { subscriptionId }: SealRequest): Promise<void> {
  const { config, table, clock } = ports;
  // Markers first: whatever they mark was written before them, so the reads below see it.
  const markers = await readMarkers(table, subscriptionId);
  if (markers.length === 0) return;
  const subscription = await readSubscription(table, subscriptionId);
  if (!subscription) throw new Error(`There are markers for ${subscriptionId}, but no such subscription.`);
  const calendar = new Calendar(config, subscription, clock.now());
  const sealing = { subscription, calendar, product: productByCode(config, subscription.productCode) };

  const tallied = await tallyHours(table, subscription, sealableHours(markers, sealing));
  const plans = await pMap(
    await dimensionsToSeal(ports, sealing, markers, tallied),
    (dimension) => sealDimension(ports, { ...sealing, dimension }, markers, tallied),
    { concurrency: WRITES_AT_ONCE },
  );
  // Another sealer got in between. The markers stay, and it or the next one settles them.
  if (!plans.every((plan) => plan !== 'overtaken')) return;

  await planNextReview(ports, sealing, markers, plans);
  await pMap(markers, (marker) => settleMarker(ports, sealing, marker, tallied, plans), {
    concurrency: WRITES_AT_ONCE,
  });
}

/** The newest first, so that an hour is never crowded out of its own slot; then those that have waited least. */
function sealableHours(markers: readonly Marker[], sealing: Sealing): number[] {
  const { calendar } = sealing;
  const marked = markers
    .flatMap(({ data }) => (data.kind === 'hour' && calendar.isSealable(data.hour) ? [data] : []))
    .filter(({ hour, held }) => !(held && staysHeld(sealing, hour, held)));
  const isPostponed = ({ dueAt }: { dueAt: number }): number => Number(dueAt > calendar.now);
  return distinct(
    marked.sort((a, b) => isPostponed(a) - isPostponed(b) || b.hour - a.hour).map(({ hour }) => hour),
  );
}

function isReviewDue(markers: readonly Marker[], { now }: Calendar): boolean {
  return markers.some(({ data }) => data.kind === 'wake' && data.dueAt <= now);
}

async function dimensionsToSeal(
  { table }: BillingPorts,
  { subscription, product, calendar }: Sealing,
  markers: readonly Marker[],
  tallied: TalliedHours,
): Promise<string[]> {
  const marked = [
    ...tallied.byDimension.keys(),
    ...markers.flatMap(({ data }) => (data.kind === 'returned' ? [data.dimension] : [])),
  ];
  if (!isReviewDue(markers, calendar)) return distinct(marked);
  const withLedgers = calendar.isClosed ? await readLedgerDimensions(table, subscription.id) : [];
  return distinct([...marked, ...withLedgers, ...Object.keys(product?.dimensions ?? {})]);
}

async function sealDimension(
  ports: BillingPorts,
  stream: Stream,
  markers: readonly Marker[],
  tallied: TalliedHours,
): Promise<Plan | 'overtaken'> {
  const { subscription, dimension, calendar } = stream;
  const hasEverEnded = subscription.facts.some(({ kind }) => ['revoked', 'closed', 'failed'].includes(kind));
  const ledger = await readLedgerState(ports.table, stream, {
    tallies: tallied.byDimension.get(dimension) ?? [],
    returnedSequences: markers.flatMap(({ data }) =>
      data.kind === 'returned' && data.dimension === dimension ? [data.sequence] : [],
    ),
    allPending: hasEverEnded && isReviewDue(markers, calendar),
  });
  for (const item of ledger.items) await moveDeadline(ports, calendar, item);

  const plan = planRecords(stream, ledger);
  for (const draft of plan.drafts) {
    if (!(await appendRecord(ports, await withAttachments(ports, draft)))) return 'overtaken';
    ports.metrics.count('RecordsSealed');
  }
  return plan;
}

/** A last hour brings the deadline of unsent records forward, and subscribing again puts it back. */
async function moveDeadline(
  ports: BillingPorts,
  calendar: Calendar,
  item: Item<LedgerRecord>,
): Promise<void> {
  await changeRecord(ports, item, (record) => {
    if (record.status !== 'pending' || !record.bill) return record;
    const sendBy = calendar.sendByOf(record.bill.timestamp);
    return sendBy === record.sendBy ? record : { ...record, sendBy, retryAt: undefined };
  });
}

async function withAttachments({ table, config }: BillingPorts, draft: Draft): Promise<LedgerRecord> {
  const { record, allocations, fingerprints } = draft;
  const id = recordId(record);
  const eventsExpireAt = record.sealedAt + config.eventRetentionDays * DAY;
  const [events, attached] = await Promise.all([
    fingerprints.length > 0 ? attach(table, id, packFingerprints(fingerprints), eventsExpireAt) : undefined,
    allocations.length > 0 ? attach(table, id, Buffer.from(JSON.stringify(allocations))) : undefined,
  ]);
  return { ...record, events, bill: record.bill && { ...record.bill, allocations: attached } };
}

/** Keeps a review marker for as long as something can fall due without a new event. */
async function planNextReview(
  { table, chance }: BillingPorts,
  sealing: Sealing,
  markers: readonly Marker[],
  plans: readonly Plan[],
): Promise<void> {
  const { subscription, calendar } = sealing;
  const review = markers.find(({ data }) => data.kind === 'wake');
  if (review && !isReviewDue(markers, calendar)) return;
  const isNeeded =
    calendar.isEnding || reportsIdle(sealing, calendar.now) || plans.some((plan) => plan.balanceIsBillable);
  if (isNeeded)
    await table.putIf(
      markerFor(chance, subscription.id, { kind: 'wake' }, calendar.nextDue),
      review?.revision,
    );
  else if (review) await table.deleteIf(review, review.revision);
}

function staysHeld(sealing: Sealing, hour: number, dimensions: readonly string[]): boolean {
  return (
    canBeHeld(sealing.calendar, hour) &&
    dimensions.every((dimension) => holdOn({ ...sealing, dimension }, hour))
  );
}

async function settleMarker(
  { table, chance }: BillingPorts,
  sealing: Sealing,
  marker: Marker,
  tallied: TalliedHours,
  plans: readonly Plan[],
): Promise<void> {
  const { subscription, calendar } = sealing;
  const { data, revision } = marker;
  const postpone = (cause: Cause, due: Due): Promise<boolean> =>
    table.putIf(markerFor(chance, subscription.id, cause, due), revision);
  if (data.kind === 'wake') return;
  const isTallied = data.kind === 'returned' || tallied.hours.has(data.hour);
  if (!isTallied && calendar.isSealable(data.hour)) {
    // This run had no room for it, so the next one must come even if its hold was lifted only now.
    if (data.held && !staysHeld(sealing, data.hour, data.held))
      await postpone({ ...data, held: undefined }, { at: calendar.now });
    return;
  }

  const waiting = plans.filter((plan) => waitsOn(plan, data)).map(({ dimension }) => dimension);
  if (isTallied && waiting.length === 0) {
    await table.deleteIf(marker, revision);
  } else if (isTallied && data.kind === 'hour' && staysHeld(sealing, data.hour, waiting)) {
    // Whatever lifts a hold also asks for a review, so there is no need to come back every hour.
    await postpone({ ...data, held: waiting }, { at: calendar.holdEndOf(data.hour) });
  } else if (data.dueAt <= calendar.now || (data.kind === 'hour' && data.held)) {
    await postpone(data.kind === 'hour' ? { ...data, held: undefined } : data, calendar.nextDue);
  }
}

function waitsOn({ dimension, waiting }: Plan, cause: Exclude<Cause, { kind: 'wake' }>): boolean {
  if (cause.kind === 'hour')
    return waiting.some((usage) => 'tally' in usage && usage.tally.hour === cause.hour);
  return (
    cause.dimension === dimension &&
    waiting.some((usage) => 'record' in usage && usage.record.sequence === cause.sequence)
  );
}

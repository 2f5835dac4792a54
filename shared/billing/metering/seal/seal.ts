import pMap from 'p-map';
import type { TimeLeft } from '../../../base/ports.ts';
import { HOUR, MINUTE } from '../../../base/time.ts';
import type { BillingConfig } from '../../settings.ts';
import { REVIEW } from '../../subscriptions/account.ts';
import { readWithSiblings, SUBSCRIPTION_ID } from '../../subscriptions/store.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { continueVoiding } from '../correct/void-range.ts';
import { type CurrentLedger, readCurrent } from '../ledger/current.ts';
import { dueOf, finalSealOf } from '../ledger/deadlines.ts';
import { Overtaken } from '../ledger/ledger.ts';
import type { Line } from '../ledger/line.ts';
import {
  closeMarker,
  type Marker,
  readMarkers,
  subscriptionIdOf,
  withSiblingMarkers,
} from '../ledger/markers.ts';
import { readPauses } from '../ledger/pauses.ts';
import { chargeKeyOf, sourcesOf } from '../owed/owed.ts';
import { tenuresOf } from '../owed/tenures.ts';
import { needsEvents, withAttachments } from './attachments.ts';
import { announceHolds, holdsOf, type SealPorts } from './holding.ts';
import { nextReviewOf, planReview } from './next-review.ts';
import { type Plan, planRecords } from './plan.ts';
import { reviseRecords } from './revise.ts';

const WRITES_AT_ONCE = 8;
const MAX_PASSES = 4;
const TIME_FOR_A_PASS = 2 * MINUTE;

export interface SealRequest {
  readonly subscriptionId: string;
}

export function readSealRequest(message: unknown): SealRequest {
  const subscriptionId = (message as Partial<SealRequest> | null)?.subscriptionId;
  if (typeof subscriptionId === 'string' && SUBSCRIPTION_ID.test(subscriptionId)) return { subscriptionId };
  throw new Error('The message names no subscription. Only the dispatcher should write to the seal queue.');
}

/**
 * Brings a subscription's ledger to what is owed now. It may die at any point or run beside itself: a ledger takes
 * a change only from a run that has seen the one before, and a marker goes only after that change is stored.
 */
export async function seal(
  ports: SealPorts,
  { subscriptionId }: SealRequest,
  timeLeft: TimeLeft,
): Promise<void> {
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const outcome = await sealOnce(ports, subscriptionId, timeLeft).catch((error: unknown) => {
      if (error instanceof Overtaken) return 'unfinished';
      throw error;
    });
    // The markers stay, so whatever is left is due at the next dispatch.
    if (outcome === 'done' || timeLeft() < TIME_FOR_A_PASS) return;
  }
}

async function sealOnce(
  ports: SealPorts,
  subscriptionId: string,
  timeLeft: TimeLeft,
): Promise<'done' | 'unfinished'> {
  const { config, table, clock } = ports;
  // Markers first: whatever they mark was written before them, so the reads below see it.
  const own = await readMarkers(table, subscriptionId);
  if (own.length === 0) return 'done';
  const found = await readWithSiblings(table, subscriptionId);
  if (!found) throw new Error(`There are markers for ${subscriptionId}, but no such subscription.`);
  const { subscription, siblings } = found;
  const now = clock.now();
  const markers = await withSiblingMarkers(table, own, siblings, now);
  const due = dueAmong(config, markers, [subscription, ...siblings], now);
  if (due.length === 0) return 'done';

  const voiding = markers.find(({ data }) => data.kind === 'voiding');
  if (voiding) {
    await continueVoiding(ports, voiding, timeLeft);
    return 'unfinished';
  }
  const closed = await pMap(due, (marker) => closeMarker(ports, marker), { concurrency: WRITES_AT_ONCE });
  const current = await readCurrent(ports, subscription, due, 'change');
  const { plan, isUnfinished } = await current.ledger.unlessOvertaken(() => planChanges(ports, current, due));
  await adopt(ports, current, plan);

  const review = nextReviewOf(current.ledger, plan.isWaiting, isUnfinished);
  const spent = await planReview(ports, subscriptionId, review, markers, now);
  const settled = closed.flatMap((marker) => (marker && marker.data.kind !== REVIEW ? marker : []));
  await pMap([...settled, ...spent], (marker) => table.deleteIf(marker, marker.revision), {
    concurrency: WRITES_AT_ONCE,
  });
  return isUnfinished ? 'unfinished' : 'done';
}

/** An hour's marker does not know of an end that came after it was written. */
function dueAmong(
  config: BillingConfig,
  markers: readonly Marker[],
  subscriptions: readonly Subscription[],
  now: number,
): Marker[] {
  const ended = tenuresOf(subscriptions).filter((tenure) => finalSealOf(config, tenure) <= now);
  return markers.filter((marker) => {
    const { data } = marker;
    const subscription = subscriptions.find(({ id }) => id === subscriptionIdOf(marker));
    if (data.dueAt <= now || data.kind !== 'hour' || !subscription)
      return data.dueAt <= now || data.kind !== REVIEW;
    const isLast = ended.some(
      (tenure) => tenure.subscription === subscription && data.hour < tenure.closesAt,
    );
    return isLast || dueOf(config, subscription, data.hour, now).at <= now;
  });
}

/** Plans by the totals, reads the events that those records need, and plans again with what that reading found. */
async function planChanges(
  ports: SealPorts,
  { ledger, refresh }: CurrentLedger,
  markers: readonly Marker[],
): Promise<{ plan: Plan; isUnfinished: boolean }> {
  const unread = new Set<string>();
  const isRead = (line: Line): boolean =>
    !unread.has(chargeKeyOf(line)) && ledger.state.staleHours.every(({ hour }) => line.hour < hour - HOUR);
  const named = markers.flatMap((marker) =>
    marker.data.kind === 'returned' ? { ...marker.data, subscriptionId: subscriptionIdOf(marker) } : [],
  );
  await reviseRecords(ports, ledger, named, isRead);
  const sealing = { ledger, pauses: await readPauses(ports.table), isRead };
  const lacking = ({ drafts }: Plan): Line[] =>
    drafts.all
      .flatMap(({ parts }) => parts)
      .filter(
        ({ line, held }) =>
          needsEvents(ledger, line, held, drafts.step) &&
          !sourcesOf(line).every((hour) => refresh.hasRead(hour)),
      )
      .map(({ line }) => line);

  let plan = planRecords(sealing);
  const wanted = lacking(plan)
    .flatMap(sourcesOf)
    .filter((hour) => !refresh.hasRead(hour));
  if (wanted.length > 0) {
    await refresh.run(wanted);
    // That reading may have found a void, whose marker was written after this run read them.
    await reviseRecords(ports, ledger, [], isRead);
    plan = planRecords(sealing);
  }
  for (let lines = lacking(plan); lines.length > 0; lines = lacking(plan)) {
    for (const line of lines) unread.add(chargeKeyOf(line));
    plan = planRecords(sealing);
  }
  return { plan, isUnfinished: unread.size > 0 || ledger.state.staleHours.length > 0 };
}

async function adopt(ports: SealPorts, { ledger, refresh }: CurrentLedger, plan: Plan): Promise<void> {
  const { state, days, calendar } = ledger;
  const { all: drafts, streams } = plan.drafts;
  const records = await pMap(drafts, (draft) => withAttachments(ports, refresh, draft), {
    concurrency: WRITES_AT_ONCE,
  });
  for (const line of plan.lines) days.setLine(line);
  for (const { record, parts } of drafts.filter((draft) => draft.record.bill && draft.parts.length > 0)) {
    state.through = Math.max(state.through, record.bill?.timestamp ?? 0);
    for (const { line } of parts) state.reach = Math.max(state.reach, calendar.now - line.hour);
  }
  state.streams = streams;
  state.holds = await announceHolds(ports, ledger, holdsOf(ledger, plan));
  // It is saved even if nothing has changed, so that a slower run, which has not seen a void, cannot follow it.
  await ledger.save(records);
  ports.metrics.count('RecordsSealed', records.length);
}

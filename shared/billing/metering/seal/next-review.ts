import { change, type StorePorts } from '../../../base/store/change.ts';
import { REVIEW } from '../../subscriptions/account.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { type Due, type Marker, markerFor, subscriptionIdOf } from '../ledger/markers.ts';
import { alarmTimeOf } from '../ledger/state.ts';
import { reportsIdle } from './routing.ts';

/** When something can next fall due without a new event. Undefined if nothing can. */
export function nextReviewOf(ledger: Ledger, isWaiting: boolean, isUnfinished: boolean): Due | undefined {
  const { calendar, history, state } = ledger;
  const { at, urgent } = calendar.nextChange;
  if (isUnfinished) return { at: calendar.now, urgent };
  const isNeeded =
    isWaiting ||
    urgent ||
    state.levelsFrom !== undefined ||
    history.tenures.some((tenure) => reportsIdle(ledger, tenure, calendar.now));
  const alarms = state.holds.filter(({ announced }) => !announced).map(alarmTimeOf);
  return isNeeded ? { at: Math.min(at, ...alarms), urgent } : undefined;
}

/** One marker serves all of a ledger's subscriptions. Gives those of the markers that are no longer needed. */
export async function planReview(
  ports: StorePorts,
  subscriptionId: string,
  due: Due | undefined,
  markers: readonly Marker[],
  now: number,
): Promise<Marker[]> {
  const reviews = markers.filter(({ data }) => data.kind === REVIEW);
  const spent = reviews.filter(({ data }) => data.dueAt <= now);
  if (!due || reviews.some(({ data }) => data.dueAt > now && data.dueAt <= due.at)) return spent;

  const own = reviews.find((marker) => subscriptionIdOf(marker) === subscriptionId);
  const wanted = markerFor(ports.chance, subscriptionId, { kind: REVIEW }, due);
  if (!(await ports.table.putIf(wanted, own?.revision))) {
    // News has come meanwhile, or a slower run is about to delete the marker that it read. A new revision serves both.
    await change<Marker['data']>(ports, wanted, (current) =>
      markerFor(
        ports.chance,
        subscriptionId,
        { kind: REVIEW },
        { ...due, at: Math.min(due.at, current?.dueAt ?? Infinity) },
      ),
    );
  }
  return spent.filter((marker) => marker !== own);
}

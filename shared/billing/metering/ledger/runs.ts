import { distinct, groupBy, sameData } from '../../../base/collections.ts';
import type { Rules, Total } from '../owed/usage.ts';

/** It bounds the size of an hour's totals. The events after that many changes are added up by their rules alone. */
const MAX_CHANGES = 100;

/** As much of an event as decides its run. */
export interface RuledEvent {
  readonly dimension: string;
  readonly rules: Rules;
  readonly time: number;
  readonly receivedAt: number;
}

/** The dimensions whose events under different rules are mixed in time, as when late ones follow a change of settings. */
export function mixedDimensions(totals: readonly Total[]): string[] {
  const spans = [
    ...groupBy(totals, ({ dimension, rules }) => JSON.stringify([dimension, rules])).values(),
  ].map((alike) => ({
    dimension: alike[0].dimension,
    first: Math.min(...alike.map(({ first }) => first)),
    last: Math.max(...alike.map(({ last }) => last)),
  }));
  const isMixed = (a: (typeof spans)[number]): boolean =>
    spans.some((b) => b !== a && b.dimension === a.dimension && a.first <= b.last && b.first <= a.last);
  return distinct(spans.filter(isMixed).map(({ dimension }) => dimension));
}

/**
 * Cuts each dimension's events into runs, wherever the rules change from one event to the next, and tells an event's
 * run by its number. Allowances are drawn in time order, so only the events of one run may be added up beforehand.
 */
export function runsOf(events: RuledEvent[]): (event: RuledEvent) => number | undefined {
  const changes = new Map(
    [...groupBy(events.sort(inTimeOrder), ({ dimension }) => dimension)].map(([dimension, own]) => [
      dimension,
      own
        .filter(({ rules }, index) => !sameData(rules, own[index - 1]?.rules ?? rules))
        .slice(0, MAX_CHANGES),
    ]),
  );
  return (event) => changes.get(event.dimension)?.filter((change) => inTimeOrder(change, event) <= 0).length;
}

function inTimeOrder(a: RuledEvent, b: RuledEvent): number {
  return a.time - b.time || a.receivedAt - b.receivedAt;
}

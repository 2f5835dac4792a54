import { compare } from '../../../base/collections.ts';
import { sum, toMicros } from '../../../base/quantity.ts';
import { HOUR } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import type { EventTest } from '../events/event.ts';
import { firstDifference } from '../owed/history.ts';
import type { Stretch } from '../owed/stretches.ts';
import { type HourRef, type HourUsage, hourKeyOf, periodOf, type Total } from '../owed/usage.ts';
import type { Detail } from './group.ts';
import { generationNameOf, KeySets } from './key-sets.ts';
import type { Ledger } from './ledger.ts';
import { reckon } from './reckoning.ts';
import { tallyHour, usageOf } from './tally.ts';

/** Once it has read this many, a run leaves the remaining hours to the next one. */
const MAX_EVENTS = 1_000_000;

/** Brings a ledger's totals up to date with the events, and its lines with the totals and the buyer's history. */
export class Refresh {
  /** For each hour that this run has read, by line. */
  readonly details = new Map<string, Map<string, Detail[]>>();
  private readonly ports: BillingPorts;
  private readonly ledger: Ledger;
  private readonly keySets: KeySets;
  private readonly queue = new Map<string, HourRef>();
  private unreckoned: HourRef[] = [];
  private changedFrom = Infinity;
  private eventsRead = 0;

  constructor(ports: BillingPorts, ledger: Ledger) {
    this.ports = ports;
    this.ledger = ledger;
    this.keySets = new KeySets(ports, ledger);
  }

  hasRead(hour: HourRef): boolean {
    return this.details.has(hourKeyOf(hour));
  }

  /** `changedFrom` has what is owed worked out again from that time, though no event has changed. */
  async run(
    hours: readonly HourRef[],
    options: { changedFrom?: number; alsoVoid?: EventTest } = {},
  ): Promise<void> {
    const { state, days, history } = this.ledger;
    this.changedFrom = Math.min(options.changedFrom ?? Infinity, state.levelsFrom ?? Infinity);
    this.enqueue([...hours, ...state.staleHours]);
    await this.followHistory();

    while (this.queue.size > 0 && this.eventsRead < MAX_EVENTS) {
      const [hour] = [...this.queue.values()].sort((a, b) => compare(a.hour, b.hour)) as [HourRef];
      await days.loadFrom(this.changedFrom);
      this.queue.delete(hourKeyOf(hour));
      this.unreckoned.push(hour);
      await this.read(hour, options.alsoVoid);
    }
    state.staleHours = [...this.queue.values()];
    state.outline = history.outline;
    this.unreckoned = [];
    if (this.changedFrom === Infinity) return;
    await days.loadFrom(this.changedFrom);
    reckon(this.ledger, this.changedFrom);
  }

  private enqueue(hours: readonly HourRef[]): void {
    for (const { subscriptionId, hour } of hours) {
      this.queue.set(hourKeyOf({ subscriptionId, hour }), { subscriptionId, hour });
      // Usage of a last hour counts in the hour in which the licence ended, which can be the one before.
      const isAnyEnding = this.ledger.history.tenures.some(
        ({ until }) => until <= hour && until > hour - HOUR,
      );
      this.changedFrom = Math.min(this.changedFrom, isAnyEnding ? hour - HOUR : hour);
    }
  }

  /** News of a time that is billed already changes what is owed from then on, and may fall between two events of one total. */
  private async followHistory(): Promise<void> {
    const { state, days, history } = this.ledger;
    const newsAt = firstDifference(state.outline, history.outline);
    if (newsAt <= state.through) {
      // It also decides whether AWS charged for a record, which can hold far older usage.
      await days.loadFrom(newsAt - state.reach - 2 * HOUR);
      const affected = [...days.usage.values()].filter(({ hour }) => hour + HOUR > newsAt);
      this.changedFrom = Math.min(this.changedFrom, newsAt - 2 * HOUR);
      this.enqueue(
        affected.filter((usage) => usage.totals.some((total) => isSplit(this.ledger, usage, total))),
      );
      await this.countKeysAfresh(
        affected.flatMap(({ hour, totals }) => totals.map((total) => ({ hour, total }))),
      );
    }
    const canBePinned = ({ dimension, unpinned }: Total): boolean =>
      unpinned === true && this.ledger.format1Rules(dimension) !== undefined;
    this.enqueue([...days.usage.values()].filter(({ totals }) => totals.some(canBePinned)));
  }

  private async read(hour: HourRef, alsoVoid?: EventTest): Promise<void> {
    const { days, state } = this.ledger;
    const stored = days.usage.get(hourKeyOf(hour));
    const tally = await tallyHour(this.ports, this.ledger, hour, alsoVoid);
    this.eventsRead += tally.events;
    const details = new Map<string, Detail[]>();
    this.details.set(hourKeyOf(hour), details);
    if (tally.events < Math.max(stored?.events ?? 0, 1)) {
      // Events go only by expiring, and what they came to still stands.
      if (stored)
        days.setUsage({
          ...stored,
          totals: stored.totals.map((total) => ({ ...total, last: total.first, unpinned: undefined })),
        });
      return;
    }

    const { totals } = usageOf(tally);
    const lostKeys = totals.filter(
      ({ dimension }) => voidedKeysIn(totals, dimension) > voidedKeysIn(stored?.totals ?? [], dimension),
    );
    if (lostKeys.length > 0) {
      days.setUsage(usageOf(tally));
      await this.countKeysAfresh(lostKeys.map((total) => ({ hour: hour.hour, total })));
      if (this.queue.has(hourKeyOf(hour))) return;
    }
    this.enqueue(await this.keySets.count(tally));
    days.setUsage(usageOf(tally));
    for (const { lineKey, detail } of tally.groups)
      details.set(lineKey, [...(details.get(lineKey) ?? []), detail]);
    state.through = Math.max(state.through, ...totals.map(({ last }) => last));
  }

  /**
   * A key set can only grow. So after a void, or news that changes whose keys they are, the period is counted anew
   * in a set of another name. That name is stored first, so that no run with an older view ever writes to the set.
   */
  private async countKeysAfresh(changed: readonly { hour: number; total: Total }[]): Promise<void> {
    const { state, days } = this.ledger;
    const counts = changed.filter(({ total }) => total.rules.aggregate === 'unique');
    if (counts.length === 0) return;
    // The usage of a last hour can count in the period before its own.
    const hoursOf = (hour: number): number[] => [hour - HOUR, hour];
    const namesOf = (hour: number, { dimension, rules }: Total): string[] =>
      rules.aggregate === 'unique' ? [generationNameOf(dimension, rules, hour)] : [];
    const names = new Set(
      counts.flatMap(({ hour, total }) => hoursOf(hour).flatMap((each) => namesOf(each, total))),
    );
    await days.loadFrom(
      Math.min(...counts.map(({ hour, total }) => periodOf(total.rules, hour - HOUR).from)),
    );
    for (const name of names)
      state.keyGenerations = { ...state.keyGenerations, [name]: this.ports.chance.token(9) };
    this.enqueue(
      [...days.usage.values()].filter(({ hour, totals }) =>
        totals.some((total) =>
          hoursOf(hour)
            .flatMap((each) => namesOf(each, total))
            .some((name) => names.has(name)),
        ),
      ),
    );
    // What has been read so far is not reckoned yet, so it stays stale should this run go no further.
    state.staleHours = [...this.queue.values(), ...this.unreckoned];
    await this.ledger.save();
  }
}

/** Whether its events no longer all count in the same place. */
export function isSplit({ history }: Ledger, { subscriptionId }: HourUsage, total: Total): boolean {
  const stretchAt = (time: number): Stretch => history.place(subscriptionId, time, total.customer).stretch;
  return stretchAt(total.first) !== stretchAt(total.last);
}

function voidedKeysIn(totals: readonly Total[], wanted: string): bigint {
  const counts = totals.filter(
    ({ dimension, rules }) => dimension === wanted && rules.aggregate === 'unique',
  );
  return sum(counts.map(({ voided = '0' }) => toMicros(voided)));
}

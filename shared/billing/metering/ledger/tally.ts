import { addWeight, type Tags, type Weights } from '../../../base/allocations.ts';
import { greatest, type Micros, ONE, toDecimal, toMicros } from '../../../base/quantity.ts';
import type { Table } from '../../../base/store/table.ts';
import { HOUR, MINUTE } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { dimensionOf } from '../../products.ts';
import type { EventTest, StoredEvent } from '../events/event.ts';
import { eventsTakenBy, fingerprintOf } from '../events/fingerprints.ts';
import { forEachEvent } from '../events/reading.ts';
import type { Placement } from '../owed/history.ts';
import { chargeKeyOf, chargeRefOf, sourcesOf } from '../owed/owed.ts';
import type { Stretch } from '../owed/stretches.ts';
import { type HourRef, type HourUsage, hourKeyOf, type Rules, rulesOf, type Total } from '../owed/usage.ts';
import type { Ledger } from './ledger.ts';
import { readRecords } from './records.ts';

/** What a record needs to know of a line's events, beyond their total. */
export interface Detail {
  /** Of the events that no record has taken. */
  readonly fingerprints: number[];
  readonly newWeights: Weights;
  readonly takenWeights: Weights;
}

/** The events that will make one total. */
export class Group {
  readonly placement: Placement;
  readonly dimension: string;
  readonly rules: Rules;
  readonly detail: Detail = { fingerprints: [], newWeights: new Map(), takenWeights: new Map() };
  /** For a `unique` dimension: when each key first came. Which of them are new is for the key sets to say. */
  readonly keys = new Map<string, { readonly time: number; readonly tags?: Tags }>();
  private readonly flags: Pick<Total, 'late' | 'unpinned'>;
  private quantity: Micros = 0n;
  private voided: Micros = 0n;
  private allVoided = true;
  private first = Infinity;
  private last = 0;
  private tags: Tags | undefined;
  private standing: Total['standing'];

  constructor(
    placement: Placement,
    dimension: string,
    rules: Rules,
    flags: Pick<Total, 'late' | 'unpinned'>,
  ) {
    this.placement = placement;
    this.dimension = dimension;
    this.rules = rules;
    this.flags = flags;
  }

  get lineKey(): string {
    return chargeKeyOf(chargeRefOf(this.placement, this.dimension, this.rules));
  }

  get total(): Total {
    const { dimension, rules, flags, first, last, tags, standing } = this;
    const voided = this.voided > 0n ? toDecimal(this.voided) : undefined;
    return {
      dimension,
      rules,
      ...flags,
      first,
      last,
      quantity: toDecimal(this.quantity),
      voided,
      allVoided: this.allVoided || undefined,
      tags,
      standing,
    };
  }

  add(event: StoredEvent, isVoided: boolean, isTaken: boolean): void {
    const { time, tags, key = '' } = event;
    const { aggregate } = this.rules;
    const quantity = toMicros(event.quantity);
    this.first = Math.min(this.first, time);
    this.last = Math.max(this.last, time);
    if (!isTaken) this.detail.fingerprints.push(fingerprintOf(event));

    this.allVoided &&= isVoided;
    if (isVoided) {
      this.voided =
        aggregate === 'max' || aggregate === 'level'
          ? greatest(this.voided, quantity)
          : this.voided + quantity;
    } else if (aggregate === 'sum') {
      this.quantity += quantity;
      addWeight(isTaken ? this.detail.takenWeights : this.detail.newWeights, tags, quantity);
    } else if (aggregate === 'unique') {
      if (time < (this.keys.get(key)?.time ?? Infinity)) this.keys.set(key, { time, tags });
    } else {
      if (quantity > this.quantity) [this.quantity, this.tags] = [quantity, tags];
      if (aggregate === 'level') this.stand(event, quantity);
    }
  }

  countKey(tags: Tags | undefined): void {
    this.quantity += ONE;
    addWeight(this.detail.newWeights, tags, ONE);
  }

  /** Of two reports with one timestamp the higher stands, so that the order of reading does not matter. */
  private stand({ time, quantity, tags }: StoredEvent, micros: Micros): void {
    const { standing = { time, quantity, tags, since: time } } = this;
    const isLater = time > standing.time || (time === standing.time && micros > toMicros(standing.quantity));
    this.standing = {
      ...(isLater ? { time, quantity, tags } : standing),
      since: Math.min(standing.since, time),
    };
  }
}

/** An hour's events, added up. */
export interface Tally extends HourRef {
  readonly events: number;
  readonly groups: readonly Group[];
}

export function usageOf({ subscriptionId, hour, events, groups }: Tally): HourUsage {
  return { subscriptionId, hour, events, totals: groups.map(({ total }) => total) };
}

interface Sink {
  readonly group: Group;
  readonly isTaken?: (fingerprint: number) => boolean;
}

/** `alsoVoid` shows what a void would do before it is made. */
export async function tallyHour(
  { table, config }: BillingPorts,
  ledger: Ledger,
  { subscriptionId, hour }: HourRef,
  alsoVoid?: EventTest,
): Promise<Tally> {
  const takenByLine = await takersOf(table, ledger, { subscriptionId, hour });
  const closedAt = hour + HOUR + config.graceMinutes * MINUTE;
  const byStretch = new Map<Stretch, Map<string, Sink>>();
  const ruleNames = new WeakMap<Rules, string>();
  let events = 0;

  await forEachEvent(table, { subscriptionId, hour }, (event, shard) => {
    const placement = ledger.history.place(subscriptionId, event.time);
    const { stretch } = placement;
    const pinned = event.rules ?? unpinnedRulesOf(ledger, event);
    const rules = pinned ?? { per: 1, aggregate: event.peak ? 'max' : 'sum' };
    if (!ruleNames.has(rules)) ruleNames.set(rules, JSON.stringify(rules));
    const late = event.receivedAt >= closedAt && stretch.phase === 'in-force';
    const name = `${event.dimension} ${late} ${ruleNames.get(rules)}`;

    const groups = byStretch.get(stretch) ?? new Map<string, Sink>();
    let sink = groups.get(name);
    if (!sink) {
      const group = new Group(placement, event.dimension, rules, {
        late: late || undefined,
        unpinned: !pinned || undefined,
      });
      sink = { group, isTaken: takenByLine.get(group.lineKey) };
      byStretch.set(stretch, groups.set(name, sink));
    }
    const { group, isTaken } = sink;
    group.add(
      event,
      event.voided !== undefined || alsoVoid?.(event, shard) === true,
      isTaken?.(fingerprintOf(event)) === true,
    );
    events++;
  });

  const groups = [...byStretch.values()].flatMap((some) => [...some.values()].map(({ group }) => group));
  return { subscriptionId, hour, events, groups };
}

function unpinnedRulesOf(ledger: Ledger, { dimension, peak }: StoredEvent): Rules | undefined {
  const configured = dimensionOf(ledger.product, dimension);
  // A repeat that came while its dimension was not configured.
  if (peak === undefined) return configured && rulesOf(configured);
  const rules = ledger.format1Rules(dimension);
  const aggregate = peak ? 'max' : 'sum';
  return rules && rules.aggregate !== aggregate ? { ...rules, aggregate } : rules;
}

async function takersOf(
  table: Table,
  ledger: Ledger,
  hour: HourRef,
): Promise<Map<string, (fingerprint: number) => boolean>> {
  const takenByLine = new Map<string, (fingerprint: number) => boolean>();
  if (ledger.isPreview || !ledger.days.usage.has(hourKeyOf(hour))) return takenByLine;
  for (const [key, line] of ledger.days.lines) {
    if (
      !line.takers ||
      !sourcesOf(line).some(
        (source) => source.hour === hour.hour && source.subscriptionId === hour.subscriptionId,
      )
    )
      continue;
    const records = await readRecords(
      table,
      line.takers.map((taker) => ({ ...taker, dimension: line.dimension })),
    );
    takenByLine.set(
      key,
      await eventsTakenBy(
        table,
        records.map(({ data }) => data),
      ),
    );
  }
  return takenByLine;
}

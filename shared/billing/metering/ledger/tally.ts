import type { Table } from '../../../base/store/table.ts';
import { HOUR, MINUTE } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { dimensionOf } from '../../products.ts';
import type { EventTest, StoredEvent } from '../events/event.ts';
import { eventsTakenBy, fingerprintOf } from '../events/fingerprints.ts';
import { forEachEvent } from '../events/reading.ts';
import { sourcesOf } from '../owed/owed.ts';
import type { Stretch } from '../owed/stretches.ts';
import { type HourRef, type HourUsage, hourKeyOf, type Rules, rulesOf } from '../owed/usage.ts';
import { Group } from './group.ts';
import type { Ledger } from './ledger.ts';
import { readRecords } from './records.ts';
import { mixedDimensions, type RuledEvent, runsOf } from './runs.ts';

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
  ports: BillingPorts,
  ledger: Ledger,
  hour: HourRef,
  alsoVoid?: EventTest,
): Promise<Tally> {
  const tally = await addUp(ports, ledger, hour, alsoVoid);
  const mixed = mixedDimensions(usageOf(tally).totals);
  if (mixed.length === 0) return tally;

  // This is rare, so the hour is read twice more rather than every hour's events being kept.
  const events: RuledEvent[] = [];
  await forEachEvent(ports.table, hour, (event) => {
    if (mixed.includes(event.dimension)) events.push(withRules(ledger, event));
  });
  return addUp(ports, ledger, hour, alsoVoid, runsOf(events));
}

async function addUp(
  { table, config }: BillingPorts,
  ledger: Ledger,
  { subscriptionId, hour }: HourRef,
  alsoVoid?: EventTest,
  runOf?: (event: RuledEvent) => number | undefined,
): Promise<Tally> {
  const takenByLine = await takersOf(table, ledger, { subscriptionId, hour });
  const closedAt = hour + HOUR + config.graceMinutes * MINUTE;
  const { claim, accountId } = ledger.history.subscriptions.find(({ id }) => id === subscriptionId) ?? {};
  const byStretch = new Map<Stretch, Map<string, Sink>>();
  const ruleNames = new WeakMap<Rules, string>();
  let events = 0;

  await forEachEvent(table, { subscriptionId, hour }, (event, shard) => {
    const customer = claim || event.customer === accountId ? undefined : event.customer;
    const placement = ledger.history.place(subscriptionId, event.time, customer);
    const { stretch } = placement;
    const ruled = withRules(ledger, event);
    const { dimension, rules, unpinned } = ruled;
    if (!ruleNames.has(rules)) ruleNames.set(rules, JSON.stringify(rules));
    // Over a day or a month, a punctual report may owe the same units, so nothing there counts as late.
    const canBeLate = stretch.phase === 'in-force' && (rules.period ?? 'hour') === 'hour';
    const late = (canBeLate && event.receivedAt >= closedAt) || undefined;
    const run = runOf?.(ruled);
    const name = `${dimension} ${late} ${run} ${ruleNames.get(rules)} ${customer}`;

    const groups = byStretch.get(stretch) ?? new Map<string, Sink>();
    let sink = groups.get(name);
    if (!sink) {
      const group = new Group(placement, dimension, rules, { customer, late, unpinned, run });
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

function withRules(ledger: Ledger, event: StoredEvent): RuledEvent & { readonly unpinned?: true } {
  const { dimension, time, receivedAt, peak } = event;
  const rules = event.rules ?? unpinnedRulesOf(ledger, event);
  return rules
    ? { dimension, time, receivedAt, rules }
    : { dimension, time, receivedAt, rules: { per: 1, aggregate: peak ? 'max' : 'sum' }, unpinned: true };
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

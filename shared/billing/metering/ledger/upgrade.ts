import { type Amount, above, amountOf, ZERO } from '../../../base/amount.ts';
import { collect, distinct, groupBy } from '../../../base/collections.ts';
import { greatest, sum, toDecimal, toMicros } from '../../../base/quantity.ts';
import { readItems } from '../../../base/store/reading.ts';
import { DAY, HOUR, hourOf } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { chargeKeyOf, chargeRefOf, sourcesOf } from '../owed/owed.ts';
import { addShares } from '../owed/shares.ts';
import { type HourUsage, hourKeyOf, type Rules, type Total } from '../owed/usage.ts';
import { type Format1Hour, type Format1Record, hoursOf, type Portion } from './format-1.ts';
import { type Ledger, Overtaken } from './ledger.ts';
import { amountIn, type Line, type Lot } from './line.ts';
import { chargesFrom, hourNameOf, outcomeOf } from './reckoning.ts';
import { isRecord, ledgerPartition, recordKey, reserve } from './records.ts';
import { isSplit } from './refresh.ts';
import { streamNameOf } from './state.ts';
import { tallyHour, usageOf } from './tally.ts';

/**
 * Takes over what format 1 billed, for each subscription that it may have billed. Its records stay as they are.
 * Its hours become lines that are settled, so none is billed or credited again unless something new happens to it.
 */
export async function upgrade(ports: BillingPorts, ledger: Ledger): Promise<void> {
  const { days, state, history } = ledger;
  const due = history.subscriptions.filter(
    ({ id, openedIn }) => openedIn === undefined && !state.format1[id],
  );
  if (due.length === 0) return;
  await days.loadFrom(0);
  for (const dimension of Object.keys(ledger.product?.dimensions ?? {})) ledger.format1Rules(dimension);

  const settled = new Map<string, Line>();
  for (const subscription of due) {
    const streams = await readStreams(ports, ledger, subscription);
    state.format1 = {
      ...state.format1,
      [subscription.id]: Object.fromEntries([...streams].map(([name, { length }]) => [name, length])),
    };
    for (const [dimension, records] of streams)
      addStream(ledger, settled, subscription.id, dimension, records);
  }
  if (settled.size === 0) return;
  for (const usage of days.usage.values()) if (usage.events === 0) await splitIfNeeded(ports, ledger, usage);

  const hours = new Set([...settled.values()].map(hourNameOf));
  const from = [...settled.values()].reduce((earliest, { hour }) => Math.min(earliest, hour), Infinity);
  for (const line of settled.values()) days.setLine({ ...line, settledAs: outcomeOf(undefined) });
  for (const charge of chargesFrom(ledger, from - HOUR).filter((each) => hours.has(hourNameOf(each)))) {
    const known = days.lines.get(chargeKeyOf(charge));
    if (!known || known.settledAs !== undefined)
      days.setLine({ ...charge, shares: {}, lots: [], ...known, settledAs: outcomeOf(charge) });
  }
  state.outline = history.outline;
}

/** By dimension. Each is closed to format 1 first, since a seal of that release may still be running. */
async function readStreams(
  { table }: BillingPorts,
  ledger: Ledger,
  { id }: Subscription,
): Promise<Map<string, Format1Record[]>> {
  const items = (await collect(readItems<Format1Record>(table, { pk: ledgerPartition(id) }))).filter(
    isRecord,
  );
  const streams: Map<string, Format1Record[]> = groupBy(
    items.map(({ data }) => data),
    ({ dimension }) => dimension,
  );
  for (const dimension of ledger.isPreview
    ? []
    : distinct([...streams.keys(), ...Object.keys(ledger.product?.dimensions ?? {})])) {
    const records = streams.get(dimension) ?? [];
    streams.set(dimension, records);
    while (records.every(({ running }) => running)) {
      const ref = { subscriptionId: id, dimension, sequence: records.length + 1 };
      const found = (await reserve(table, ref)) ? undefined : await table.get<Format1Record>(recordKey(ref));
      if (!found || !isRecord(found)) break;
      records.push(found.data);
    }
  }
  const isNewer = ({ running }: Format1Record): boolean => !running;
  if (!ledger.isPreview && [...streams.values()].flat().some(isNewer))
    throw new Overtaken('Another run has upgraded the ledger.');
  return new Map(
    [...streams].map(([dimension, records]) => [dimension, records.filter((record) => !isNewer(record))]),
  );
}

function addStream(
  ledger: Ledger,
  settled: Map<string, Line>,
  subscriptionId: string,
  dimension: string,
  records: readonly Format1Record[],
): void {
  const { days, state, calendar } = ledger;
  const recent = records.filter(
    ({ bill, reason }) => bill && bill.hour > calendar.now - 2 * DAY && reason !== 'tags_refused',
  );
  const slots = Object.fromEntries(recent.map(({ bill, sequence }) => [Number(bill?.hour) / HOUR, sequence]));
  state.streams = {
    ...state.streams,
    [streamNameOf({ subscriptionId, dimension })]: { sequence: records.length, slots },
  };
  if (records.length === 0) return;

  const pinned = ledger.format1Rules(dimension) ?? rulesShownBy(records);
  const rules = pinned ?? { per: 1, aggregate: 'sum' };
  if (pinned) state.format1Rules = { ...state.format1Rules, [dimension]: pinned };
  for (const taken of hoursOf(records)) {
    const { hour } = taken;
    const total: Total = {
      dimension,
      rules,
      unpinned: !pinned || undefined,
      first: hour,
      last: hour + HOUR - 1,
      quantity: toDecimal(taken.amount),
    };
    // Only the part of a first hour in which the subscription ran can have had usage.
    const first = Math.min(
      Math.max(hour, ledger.history.tenureAt(subscriptionId, total.last).from),
      total.last,
    );
    const { totals = [] } = days.usage.get(hourKeyOf({ subscriptionId, hour })) ?? {};
    days.setUsage({ subscriptionId, hour, events: 0, totals: [...totals, { ...total, first }] });

    const line = lineOf(ledger, subscriptionId, { ...total, first }, taken);
    const other = settled.get(chargeKeyOf(line));
    settled.set(chargeKeyOf(line), other ? merged(other, line) : line);
    for (const { timestamp = 0 } of line.lots) state.reach = Math.max(state.reach, timestamp - line.hour);
  }
}

/** For a dimension that has left the configuration. */
function rulesShownBy(records: readonly Format1Record[]): Rules | undefined {
  const { amount, bill } = records.findLast((record) => record.bill && record.amount !== '0') ?? {};
  return amount && bill
    ? { per: Number(toMicros(amount) / toMicros(bill.quantity)), aggregate: 'sum' }
    : undefined;
}

function lineOf(
  { history }: Ledger,
  subscriptionId: string,
  { dimension, rules, first }: Total,
  taken: Format1Hour,
): Line {
  const units = (micros: bigint): Amount => amountOf(toDecimal(micros)).div(rules.per);
  const lotOf = ({ record: { sequence, status, reason, bill }, amount }: Portion): Lot => ({
    subscriptionId,
    sequence,
    status,
    reason,
    amount: units(amount),
    timestamp: bill?.timestamp,
  });
  const lots = taken.held.filter(({ record }) => record.status !== 'covered').map(lotOf);
  const returned = taken.returned.filter(({ record }) => !record.bill?.trial).map(lotOf);
  const isCharged = ({ timestamp }: Lot): boolean =>
    timestamp === undefined || history.charges(subscriptionId, dimension, timestamp);
  const isUnpriced = (lot: Lot): boolean =>
    !isCharged(lot) &&
    !history.stretchAt(history.tenureAt(subscriptionId, lot.timestamp ?? 0), lot.timestamp ?? 0).trial;

  const [accepted, entitled, carried] = [units(taken.amount), units(taken.entitled), units(taken.carried)];
  const owed = amountIn([...lots, ...returned].filter(isCharged)).add(carried);
  const unpriced = amountIn(lots.filter(isUnpriced));
  const shares = addShares({
    accepted,
    entitled,
    owed,
    unpriced,
    trial: above(accepted, entitled.add(owed).add(unpriced)),
  });
  return {
    ...chargeRefOf(history.place(subscriptionId, first), dimension, rules),
    sources: [{ subscriptionId, hour: hourOf(first) }],
    shares,
    lots,
    takers: taken.takers.map((sequence) => ({ subscriptionId, sequence })),
    carried,
    returned: returned.length > 0 ? returned : undefined,
  };
}

/** Format 1 kept the usage of a last hour under its own time. */
function merged(a: Line, b: Line): Line {
  const returned = [...(a.returned ?? []), ...(b.returned ?? [])];
  return {
    ...a,
    sources: [...sourcesOf(a), ...sourcesOf(b)],
    shares: addShares(a.shares, b.shares),
    lots: [...a.lots, ...b.lots],
    takers: [...(a.takers ?? []), ...(b.takers ?? [])],
    carried: (a.carried ?? ZERO).add(b.carried ?? ZERO),
    returned: returned.length > 0 ? returned : undefined,
  };
}

/** An hour that holds a renewal draws on two terms. Only its events say how, and only if no new one is among them. */
async function splitIfNeeded(ports: BillingPorts, ledger: Ledger, usage: HourUsage): Promise<void> {
  if (!usage.totals.some((total) => isSplit(ledger, usage, total))) return;
  const exact = usageOf(await tallyHour(ports, ledger, usage));
  const quantityIn = ({ totals }: HourUsage, wanted: string): bigint => {
    const own = totals.filter(({ dimension }) => dimension === wanted);
    const quantities = own.map(({ quantity }) => toMicros(quantity));
    return own.some(({ rules }) => rules.aggregate === 'max')
      ? quantities.reduce(greatest, 0n)
      : sum(quantities);
  };
  const isSame = [...exact.totals, ...usage.totals].every(
    ({ dimension }) => quantityIn(exact, dimension) === quantityIn(usage, dimension),
  );
  ledger.days.setUsage(
    isSame ? exact : { ...usage, totals: usage.totals.map((total) => ({ ...total, last: total.first })) },
  );
}

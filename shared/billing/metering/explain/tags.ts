import pMap from 'p-map';
import type { SummaryQuery, SummaryView } from '../../../api/records.ts';
import { type Amount, amountOf, microsOf, total } from '../../../base/amount.ts';
import { compare, groupBy } from '../../../base/collections.ts';
import { type Decimal, type Micros, sum, toDecimal, toMicros } from '../../../base/quantity.ts';
import { Refusal } from '../../../base/refusal.ts';
import type { Table } from '../../../base/store/table.ts';
import { DAY } from '../../../base/time.ts';
import { amountIn } from '../ledger/line.ts';
import { type LedgerRecord, recordId } from '../ledger/record.ts';
import { readAllocations, readRecords } from '../ledger/records.ts';
import type { UsagePart } from './parts.ts';

const MAX_DAYS = 62;
const VALUES_SHOWN = 20;
const RECORDS_AT_ONCE = 8;

type TagSplits = NonNullable<SummaryView['tags']>;

/** Tags are kept with the records, of which a dimension has one for every hour. */
export function requireFewRecords({ customer, subscription, from, to }: SummaryQuery, now: number): void {
  if (customer === undefined && subscription === undefined)
    throw new Refusal('invalid_request', 'tags needs a customer or a subscription. Add one.');
  if (from === undefined || Math.min(to ?? now, now) - from > MAX_DAYS * DAY)
    throw new Refusal(
      'invalid_request',
      `tags needs a period of at most ${MAX_DAYS} days. Give from and to.`,
    );
}

/** Splits the billed parts as their records were split for AWS. Each key's quantities add up to `billed`. */
export async function readTagSplits(
  table: Table,
  parts: readonly UsagePart[],
  billed: Decimal,
): Promise<TagSplits> {
  const held = parts.flatMap(({ state, lot, line, units }) =>
    state === 'billed' && lot ? { ...lot, dimension: line.dimension, amount: units.mul(line.per) } : [],
  );
  const byRecord = groupBy(held, recordId);
  const byKey = new Map<string, Map<string, Amount>>();

  const add = async ({ data }: { data: LedgerRecord }): Promise<void> => {
    const amount = amountIn(byRecord.get(recordId(data)) ?? []);
    const allocations = await readAllocations(table, data);
    const whole = total(allocations.map(({ quantity }) => amountOf(quantity)));
    for (const { quantity, tags } of allocations) {
      for (const [key, value] of Object.entries(tags)) {
        const values = byKey.get(key) ?? new Map<string, Amount>();
        byKey.set(
          key,
          values.set(
            value,
            amount
              .mul(quantity)
              .div(whole)
              .add(values.get(value) ?? 0),
          ),
        );
      }
    }
  };
  await pMap(await readRecords(table, held), add, { concurrency: RECORDS_AT_ONCE });
  return [...byKey]
    .sort(([a], [b]) => compare(a, b))
    .flatMap(([key, values]) => largestOf(key, values, toMicros(billed)));
}

function largestOf(key: string, values: ReadonlyMap<string, Amount>, billed: Micros): TagSplits {
  const largest = [...values]
    .sort(([nameA, a], [nameB, b]) => b.compare(a) || compare(nameA, nameB))
    .slice(0, VALUES_SHOWN)
    // Each is rounded as the difference of two running totals, so that rounding leaves no untagged rest.
    .map(([value], index, all) => {
      const upTo = (end: number): Micros => microsOf(total(all.slice(0, end).map(([, amount]) => amount)));
      return [value, upTo(index + 1) - upTo(index)] as const;
    });
  const rest = billed - sum(largest.map(([, micros]) => micros));
  return [...largest, [null, rest] as const]
    .filter(([, micros]) => micros > 0n)
    .map(([value, micros]) => ({ key, value, quantity: toDecimal(micros) }));
}

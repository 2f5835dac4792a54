import { compare, groupBy, sameData } from '../../../base/collections.ts';
import type { Placed } from './levels.ts';
import { allowancesFor } from './stretches.ts';

/**
 * The order in which an hour's totals, given in order of time, draw on contracts. Dimensions that share an entitlement
 * draw by their keys. Where the entitlement changes within the hour, all usage before the change draws first.
 */
export function inOrderOfCover<Each extends Placed>(inTime: readonly Each[]): Each[] {
  const isShared = ({ total: { rules } }: Placed): boolean =>
    rules.aggregate === 'sum' && rules.overageOf !== undefined;
  const isMonthly = inTime.some(({ total }) => total.rules.overagePeriod === 'month');
  const sharing = groupBy(
    inTime.filter(isShared),
    ({ stretch, total }) => `${stretch.tenure.chain} ${total.rules.overageOf}`,
  );
  return [
    ...inTime.filter((placed) => !isShared(placed) && !isLatePeak(placed)),
    ...inTime.filter(isLatePeak),
    ...[...sharing.values()]
      .flatMap((some) => splitAtEntitlementChanges(some, isMonthly))
      .flatMap((some) => some.sort((a, b) => compare(a.total.dimension, b.total.dimension))),
  ];
}

/** It comes after all of its hour's punctual reports, so that only what it adds to them counts as late. */
function isLatePeak({ total: { late, rules } }: Placed): boolean {
  return late === true && (rules.aggregate === 'max' || rules.aggregate === 'level');
}

/** Late usage draws after punctual usage of the same rules. Under other rules it keeps its place in time. */
export function inOrderOfTime<Each extends Placed>(totals: readonly Each[]): Each[] {
  const startOf = ({ stretch }: Placed): number => Math.max(stretch.from, stretch.tenure.from);
  return [...groupBy(totals, ({ stretch }) => stretch).values()]
    .flatMap((some) => [
      ...groupBy(some, ({ total }) => JSON.stringify([total.dimension, total.rules, total.run])).values(),
    ])
    .flatMap((alike) => {
      const first = Math.min(...alike.map(({ total }) => total.first));
      return alike.map((placed) => ({ placed, first, total: placed.total }));
    })
    .sort(
      (a, b) =>
        startOf(a.placed) - startOf(b.placed) ||
        a.first - b.first ||
        (a.total.run ?? 0) - (b.total.run ?? 0) ||
        Number(a.total.late ?? 0) - Number(b.total.late ?? 0) ||
        a.total.first - b.total.first,
    )
    .map(({ placed }) => placed);
}

function splitAtEntitlementChanges<Each extends Placed>(
  inTime: readonly Each[],
  isMonthly: boolean,
): Each[][] {
  const entitlementOf = ({ stretch, total: { rules } }: Placed): unknown =>
    allowancesFor(stretch, rules)?.map(({ contract, amount, monthFrom }) => [
      contract,
      amount,
      isMonthly && monthFrom,
    ]);
  const parts: Each[][] = [];
  for (const [index, placed] of inTime.entries()) {
    const before = inTime[index - 1];
    const isSame =
      before && (before.stretch === placed.stretch || sameData(entitlementOf(before), entitlementOf(placed)));
    if (isSame) parts.at(-1)?.push(placed);
    else parts.push([placed]);
  }
  return parts;
}

import type { SummaryView } from '../../api/records.ts';
import { groupBy, sortedBy } from '../../base/collections.ts';
import { added } from './figures.ts';
import { dayOf, type Period } from './periods.ts';

export interface UsageSeries {
  readonly label: string;
  /** In event units, one for each day. */
  readonly values: readonly string[];
  readonly total: string;
}

interface Part {
  readonly day: Period;
  readonly label: string;
  readonly quantity: string;
}

/** What became of accepted usage. */
export const OUTCOMES = {
  billed: 'Billed',
  covered: 'Covered',
  pending: 'Not billed yet',
  unconfirmed: 'Unconfirmed',
  unbillable: 'Unbillable',
} as const;
type Outcome = keyof typeof OUTCOMES;

/** More colours than this cannot be told apart. */
const MAX_TAG_VALUES = 5;
export const OTHER_TAGS = 'Untagged and others';

export function usageByOutcome(lines: readonly SummaryView[], days: readonly Period[]): UsageSeries[] {
  const parts = (Object.keys(OUTCOMES) as Outcome[]).flatMap((outcome) =>
    lines.map((line) => ({
      day: dayOf(line.start ?? ''),
      label: OUTCOMES[outcome],
      quantity: line[outcome],
    })),
  );
  return seriesOf(parts, days);
}

/** Billed usage, by the largest values of one tag. */
export function usageByTag(
  lines: readonly SummaryView[],
  days: readonly Period[],
  key: string,
): UsageSeries[] {
  const parts = lines.flatMap(({ start = '', billed, tags = [] }): Part[] => {
    const own = tags.filter((tag) => tag.key === key);
    const split = own.length > 0 ? own : [{ value: null, quantity: billed }];
    return split.map(({ value, quantity }) => ({
      day: dayOf(start),
      label: value === null ? OTHER_TAGS : `${key}: ${value}`,
      quantity,
    }));
  });
  const tagged = seriesOf(parts, days).filter(({ label }) => label !== OTHER_TAGS);
  const largest = sortedBy(tagged, ({ total, label }) => [-Number(total), label]).slice(0, MAX_TAG_VALUES);
  const rest = parts.filter((part) => !largest.some(({ label }) => label === part.label));
  return [
    ...largest,
    ...seriesOf(
      rest.map((part) => ({ ...part, label: OTHER_TAGS })),
      days,
    ),
  ];
}

function seriesOf(parts: readonly Part[], days: readonly Period[]): UsageSeries[] {
  return [...groupBy(parts, ({ label }) => label)]
    .map(([label, own]) => {
      const values = days.map((day) =>
        added(own.filter((part) => part.day === day).map((it) => it.quantity)),
      );
      return { label, values, total: added(values) };
    })
    .filter(({ total }) => total !== '0');
}

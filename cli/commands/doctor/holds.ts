import type { HealthView } from '../../../shared/api/health.ts';
import type { HoldView } from '../../../shared/api/holds.ts';
import { addWorth } from '../../../shared/billing/metering/ledger/worth.ts';
import { holdersOf, mendOf } from '../../support/holds.ts';
import { counted } from '../../support/layout.ts';
import { worthText } from '../../support/money.ts';
import { failed, passed, skipped, type Verdict, warned } from './check.ts';

export function checkHolds(holds: readonly HoldView[]): Verdict {
  const overdue = holds.filter((hold) => hold.overdue);
  const [first] = overdue;
  if (!first)
    return passed(
      holds.length === 0 ? 'Nothing is held.' : `${counted(holds.length, 'hold')}, none of them overdue.`,
    );
  const worth = worthText(addWorth(overdue.flatMap((hold) => hold.worth)));
  const whose = `${first.cause}, for ${holdersOf(first)}`;
  return failed(
    `Waiting for a person: ${counted(overdue.length, 'hold')}${worth && `, worth ${worth}`}. The first is ${whose}.`,
    `${mendOf(first)}\n"stallkeeper holds" shows each, and what ends it.`,
  );
}

export function checkLimits({ products }: HealthView): Verdict {
  if (products.some(({ metering }) => !metering)) return skipped('The deployment is older than this CLI.');
  const unguarded = products.filter(
    ({ holdSpikes, metering }) =>
      holdSpikes === null && metering.length > 0 && metering.every(({ holdAbove }) => holdAbove === null),
  );
  if (unguarded.length === 0) return passed('Every metered product has holdAbove or holdSpikes.');
  return warned(
    `No limit holds a wrong quantity before it is billed for ${unguarded.map(({ name }) => name).join(', ')}.`,
    'Set holdSpikes on the product and holdAbove on its dimensions, and deploy.',
  );
}

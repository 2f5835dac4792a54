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
  return failed(
    `Waiting for a person: ${counted(overdue.length, 'hold')}${worth && `, worth ${worth}`}. The first is for ${holdersOf(first)}. ${first.explanation}`,
    `${mendOf(first)}\n"stallkeeper holds" shows each, and what ends it.`,
  );
}

export function checkLimits({ products }: HealthView): Verdict {
  if (products.some(({ metering }) => !metering)) return skipped('The deployment is older than this CLI.');
  const unguarded = products.flatMap(({ name, holdSpikes, metering }) => {
    const open = metering.filter(({ holdAbove }) => holdSpikes === null && holdAbove === null);
    return open.length > 0 ? `${name} (${open.map(({ dimension }) => dimension).join(', ')})` : [];
  });
  if (unguarded.length === 0) return passed('holdAbove or holdSpikes guards every dimension.');
  return warned(
    `A wrong quantity would be billed with no hold, since no limit guards ${unguarded.join(', ')}.`,
    'Set holdSpikes on the product and holdAbove on its dimensions, and deploy.',
  );
}

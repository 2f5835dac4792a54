import { expect, it } from 'vitest';
import { addWorth, UNKNOWN_WORTH } from '../../../shared/billing/metering/ledger/worth.ts';

const money = (amount, currency) => ({ amount, currency, estimated: true });

it('lists currencies by their codes and the unknown last, in whatever order they come', () => {
  const entries = [UNKNOWN_WORTH, money('100', 'USD'), money('4', 'EUR'), money('0.4', 'USD')];
  for (const ordered of [entries, entries.toReversed()])
    expect(addWorth(ordered)).toEqual([money('4', 'EUR'), money('100.4', 'USD'), UNKNOWN_WORTH]);
});

import { type Amount, amountOf, decimalOf, isZero, microsOf, total, ZERO } from '../../../base/amount.ts';
import { groupBy } from '../../../base/collections.ts';
import { type Decimal, ONE, sum, toMicros } from '../../../base/quantity.ts';
import { amountIn, gainOf, hasNewEvents, type Line } from '../ledger/line.ts';
import type { Bill, LedgerRecord, Take } from '../ledger/record.ts';
import type { Entry } from './entry.ts';

/** A line as a record finds it: how much of it is due, and how much of that the record holds. */
export interface Part {
  readonly entry: Entry;
  readonly due: Amount;
  readonly held: Amount;
}

type Arithmetic = Pick<
  LedgerRecord,
  'takes' | 'reclaims' | 'carriedIn' | 'adjustment' | 'creditUsed' | 'amount' | 'carriedOut'
>;

/** How a reader gets from the events to the record's amount, in event units. */
export function arithmeticOf(
  { subscriptionId, status, bill }: Pick<LedgerRecord, 'subscriptionId' | 'status' | 'bill'>,
  parts: readonly Part[],
): Arithmetic {
  const inEventUnits = (amountOfPart: (part: Part) => Amount): Decimal =>
    decimalOf(total(parts.map((part) => amountOfPart(part).mul(part.entry.line.per))));
  const takes = parts
    .map(({ entry }) => entry.line)
    .filter(hasNewEvents)
    .map((line) => takeOf(line, subscriptionId, bill));
  const returned = parts.flatMap(({ entry: { line } }) =>
    (line.returned ?? []).map((lot) => ({ ...lot, amount: lot.amount.mul(line.per) })),
  );
  const reclaims = [...groupBy(returned, (lot) => `${lot.subscriptionId} ${lot.sequence}`).values()].map(
    (lots) => ({
      subscriptionId: lots[0].subscriptionId === subscriptionId ? undefined : lots[0].subscriptionId,
      sequence: lots[0].sequence,
      amount: decimalOf(amountIn(lots)),
    }),
  );
  const carriedIn = inEventUnits(({ entry }) => entry.line.carried ?? ZERO);
  const [amount, carriedOut] = [
    inEventUnits(({ held }) => held),
    inEventUnits(({ due, held }) => due.sub(held)),
  ];
  const covered = takes.flatMap(({ entitled = '0', included = '0', trial = '0' }) => [
    entitled,
    included,
    trial,
  ]);
  const explained =
    sum([carriedIn, ...[...takes, ...reclaims].map((each) => each.amount)].map(toMicros)) -
    sum(covered.map(toMicros));
  const adjustment =
    status === 'credited' ? ZERO : amountOf(toMicros(amount) + toMicros(carriedOut) - explained).div(ONE);
  const creditUsed = inEventUnits(({ entry }) => entry.creditUsed);
  return {
    takes,
    reclaims,
    carriedIn,
    adjustment: isZero(adjustment) ? undefined : decimalOf(adjustment),
    creditUsed: creditUsed === '0' ? undefined : creditUsed,
    amount,
    carriedOut,
  };
}

function takeOf(line: Line, subscriptionId: string, bill: Bill | undefined): Take {
  const gain = (share: Parameters<typeof gainOf>[1]): Decimal | undefined => {
    const amount = gainOf(line, share).mul(line.per);
    return microsOf(amount) > 0n ? decimalOf(amount) : undefined;
  };
  return {
    hour: line.hour,
    amount: gain('accepted') ?? '0',
    entitled: gain('entitled'),
    included: gain('included'),
    trial: bill?.trial && !line.keepsTrialBack ? undefined : gain('trial'),
    voided: gain('voided'),
    per: line.per,
    subscriptionId: line.subscriptionId === subscriptionId ? undefined : line.subscriptionId,
    sources: line.sources,
    released: line.release?.signature,
  };
}

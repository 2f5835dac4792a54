import Fraction from 'fraction.js';
import { type Decimal, toDecimal } from './quantity.ts';

/** An exact number. Three events at `per: 7` are 3/7 of a billed unit, which no decimal can hold. */
export type Amount = Fraction;

export const ZERO: Amount = new Fraction(0);
const MILLION = 1_000_000n;

/** Takes a whole number, a decimal string, or a fraction such as "3/7". */
export function amountOf(value: string | number | bigint): Amount {
  return new Fraction(value);
}

export function total(amounts: Iterable<Amount>): Amount {
  let sum = ZERO;
  for (const amount of amounts) if (!isZero(amount)) sum = sum.add(amount);
  return sum;
}

export function isZero({ n }: Amount): boolean {
  return n === 0n;
}

export function isPositive({ n, s }: Amount): boolean {
  return n > 0n && s > 0n;
}

export function smaller(a: Amount, b: Amount): Amount {
  return a.lt(b) ? a : b;
}

export function larger(a: Amount, b: Amount): Amount {
  return a.gt(b) ? a : b;
}

/** How far `a` is above `b`, or zero. */
export function above(a: Amount, b: Amount): Amount {
  return a.gt(b) ? a.sub(b) : ZERO;
}

/** To the nearest millionth. */
export function microsOf(amount: Amount): bigint {
  const { s, n } = amount.mul(MILLION).round();
  return s * n;
}

export function decimalOf(amount: Amount): Decimal {
  const micros = microsOf(amount);
  return micros < 0n ? `-${toDecimal(-micros)}` : toDecimal(micros);
}

/** No tag or dimension can have this key. */
const MARK = '§';

/** JSON that keeps its amounts exact. */
export function stringifyExact(value: unknown): string {
  return JSON.stringify(value, (_, inner) =>
    inner instanceof Fraction ? { [MARK]: inner.toFraction() } : inner,
  );
}

export function parseExact<Value>(text: string): Value {
  return withAmounts(JSON.parse(text)) as Value;
}

/** Several times as fast as a reviver. */
function withAmounts(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const fields = value as Record<string, unknown>;
  if (typeof fields[MARK] === 'string') return amountOf(fields[MARK]);
  for (const name of Object.keys(fields)) {
    if (typeof fields[name] === 'object') fields[name] = withAmounts(fields[name]);
  }
  return value;
}

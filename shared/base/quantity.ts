/** An exact quantity in millionths. All arithmetic is done on these. */
export type Micros = bigint;
/** The same quantity as it is stored and shown, such as "1500" or "0.25". */
export type Decimal = string;

export const ONE: Micros = 1_000_000n;
const PLACES = 6;
const MAX_DIGITS = 20;
const PLAIN = /^(-?)(\d+)(?:\.(\d+))?$/;

export function toMicros(decimal: Decimal): Micros {
  const [whole = '', fraction = ''] = decimal.split('.');
  return BigInt(whole + fraction.padEnd(PLACES, '0'));
}

export function toDecimal(micros: Micros): Decimal {
  if (micros < 0n) throw new RangeError('A quantity cannot be negative.');
  const fraction = micros % ONE;
  if (fraction === 0n) return String(micros / ONE);
  return `${micros / ONE}.${String(fraction).padStart(PLACES, '0').replace(/0+$/, '')}`;
}

export function sum(values: Iterable<Micros>): Micros {
  let total = 0n;
  for (const value of values) total += value;
  return total;
}

export function least(a: Micros, b: Micros): Micros {
  return a < b ? a : b;
}

export function greatest(a: Micros, b: Micros): Micros {
  return a > b ? a : b;
}

/** How far `a` is above `b`, or zero. */
export function excess(a: Micros, b: Micros): Micros {
  return greatest(a - b, 0n);
}

export type QuantityFault = 'malformed' | 'negative' | 'too-precise' | 'too-large' | 'inexact';

/** Reads a caller's quantity: a JSON number or a decimal string. */
export function parseQuantity(value: unknown): Micros | QuantityFault {
  if (typeof value === 'number') return fromNumber(value);
  const [, sign, whole, fraction = ''] =
    (typeof value === 'string' && value.length <= 100 && PLAIN.exec(value)) || [];
  if (whole === undefined) return 'malformed';
  if (sign && /[1-9]/.test(whole + fraction)) return 'negative';
  if (/[1-9]/.test(fraction.slice(PLACES))) return 'too-precise';
  const micros = toMicros(`${whole}.${fraction.slice(0, PLACES)}`);
  return micros < 10n ** BigInt(MAX_DIGITS) * ONE ? micros : 'too-large';
}

function fromNumber(value: number): Micros | QuantityFault {
  if (Number.isNaN(value)) return 'malformed';
  // Past this, JSON.parse has already changed the digits.
  if (value > Number.MAX_SAFE_INTEGER) return 'inexact';
  const asWritten = parseQuantity(String(value));
  if (typeof asWritten === 'bigint') return asWritten;
  // Float arithmetic leaves noise in the last few digits. A seventh place that was meant is far larger.
  const rounded = Number(Number(value.toPrecision(15)).toFixed(PLACES));
  if (Math.abs(value - rounded) <= Math.max(1e-9, value * 1e-14)) return parseQuantity(String(rounded));
  return value < 0 ? 'negative' : 'too-precise';
}

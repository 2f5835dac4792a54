import { parseQuantity, toDecimal, toMicros } from '../../shared/base/quantity.ts';
import type { DecimalMark } from './row.ts';

function notation(group: string, mark: string): RegExp {
  // In threes, or in India's twos before the last three.
  const separator = `(?<separator>[${group}'’ \\u00A0\\u2009\\u202F])`;
  const grouped = `[1-9]\\d{0,2}${separator}(?:(?:\\d{3}\\k<separator>)*|(?:\\d{2}\\k<separator>)+)\\d{3}`;
  return new RegExp(
    `^(?<sign>[-+−]?)(?=[${mark}]?\\d)(?<whole>${grouped}|\\d*)(?:[${mark}](?<fraction>\\d*))?(?:[eE](?<power>[-+]?\\d{1,2}))?$`,
  );
}

const NOTATIONS: Readonly<Record<DecimalMark, RegExp>> = {
  point: notation(',', '.'),
  comma: notation('.', ','),
};
/** As Chinese and Japanese keyboards type them. */
const FULL_WIDTH = /[０-９．，]/g;

/** The number in plain digits, if it can be read with this decimal mark. */
export function readNumber(text: string, mark: DecimalMark): string | undefined {
  if (/^\d+$/.test(text)) return text;
  const parts = NOTATIONS[mark].exec(text.replace(FULL_WIDTH, (sign) => sign.normalize('NFKC')))?.groups;
  if (!parts) return undefined;
  const { sign, whole = '', fraction = '', power = '0' } = parts;
  const digits = whole.replace(/\D/g, '') + fraction;
  const point = digits.length - fraction.length + Number(power);
  const padded = '0'.repeat(Math.max(0, -point)) + digits.padEnd(point, '0');
  const [before, after] = [padded.slice(0, Math.max(0, point)), padded.slice(Math.max(0, point))];
  return `${sign && sign !== '+' ? '-' : ''}${before || '0'}${after && `.${after}`}`;
}

/** The mark that a number proves, or `either` when it is another number with each. */
export function markShownBy(text: string): DecimalMark | 'either' | undefined {
  const [point, comma] = [readNumber(text, 'point'), readNumber(text, 'comma')];
  if (point === comma) return undefined;
  if (point === undefined) return 'comma';
  return comma === undefined ? 'point' : 'either';
}

/** Rounds plain digits to the API's six places. Usage that would become nothing is left for the API to refuse. */
export function roundedForApi(plain: string): { quantity: string; isRounded?: boolean } {
  if (parseQuantity(plain) !== 'too-precise') return { quantity: plain };
  // Float noise, such as that of 0.30000000000000004, was never part of the number.
  const denoised = plain.replace(/^[0.]+|\./g, '').length >= 15 && parseQuantity(Number(plain));
  if (typeof denoised === 'bigint') return { quantity: toDecimal(denoised) };
  const seventhPlace = plain.indexOf('.') + 7;
  const micros = toMicros(plain.slice(0, seventhPlace)) + (Number(plain[seventhPlace]) >= 5 ? 1n : 0n);
  return micros === 0n ? { quantity: plain } : { quantity: toDecimal(micros), isRounded: true };
}

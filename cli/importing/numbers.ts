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

/** The number in plain digits, if it can be read with this decimal mark. */
export function readNumber(text: string, mark: DecimalMark): string | undefined {
  if (/^\d+$/.test(text)) return text;
  const parts = NOTATIONS[mark].exec(text)?.groups;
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

import { types } from 'node:util';
import { isoTime } from '../../base/time.ts';
import { ClientError } from './errors.ts';

/** A Date, or ISO 8601 with a zone. */
export type Time = Date | string;
/** Zero or more, with up to 6 decimal places. Past 2^53, only a string or a bigint is exact. */
export type Quantity = number | string | bigint;

/** A value as the API takes it. JSON would turn NaN and an invalid Date into null, which reads as "left out". */
export function plain<Value>(
  name: string,
  value: Value | Date | bigint,
  code: ClientError['code'] = 'invalid_argument',
): Value | string {
  if (typeof value === 'bigint') return String(value);
  const number = types.isDate(value) ? value.getTime() : value;
  if (typeof number === 'number' && !Number.isFinite(number)) {
    throw new ClientError(code, `${name} is ${value}. Check how it was computed.`);
  }
  return types.isDate(value) ? isoTime(value.getTime()) : value;
}

export function toJson(body: unknown): string {
  return JSON.stringify(body, function (this: Record<string, unknown>, key: string, value: unknown): unknown {
    // By now `value` has been through toJSON, which makes null of an invalid Date.
    const original = this[key];
    return plain(key, types.isDate(original) || typeof original === 'bigint' ? original : value);
  });
}

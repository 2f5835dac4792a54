/** Checks what the seller's code passes to a reporter. */

import type { Tags } from '../../base/allocations.ts';
import { compare } from '../../base/collections.ts';
import { type Micros, parseQuantity, type QuantityFault } from '../../base/quantity.ts';
import { invalidInput } from './errors.ts';

export interface DimensionOptions {
  /** Whether an hour owes the sum of what was recorded, or its peak. @default 'sum' */
  readonly aggregate?: 'sum' | 'max';
  /** How many recorded units make one billed unit. @default 1 */
  readonly per?: number;
}

export type Dimension = Required<DimensionOptions>;

const MAX_NAME_LENGTH = 255;
const MAX_TAGS = 5;
const TAG_KEY = /^[\w +=.:/@-]{1,100}$/;

const QUANTITY_MENDS: Record<QuantityFault, string> = {
  malformed: 'must be a number, or a decimal string such as "0.25"',
  negative: 'cannot be negative, since AWS takes no refunds',
  'too-precise': 'has more than 6 decimal places. Round it',
  'too-large': 'has more than 20 digits. Record it in a larger unit',
  inexact: 'is too large for a number. Pass it as a string',
};

export function readDimensions(given: Readonly<Record<string, DimensionOptions>>): Map<string, Dimension> {
  const entries = typeof given === 'object' && !Array.isArray(given) ? Object.entries(given ?? {}) : [];
  if (entries.length === 0) {
    throw invalidInput('dimensions must name at least one dimension, such as { requests: { per: 1000 } }.');
  }
  return new Map(entries.map(([name, options]) => [name, readDimension(name, options)]));
}

function readDimension(name: string, options: DimensionOptions): Dimension {
  if (name === '' || name.length > MAX_NAME_LENGTH) {
    throw invalidInput(`A dimension's name must have 1 to ${MAX_NAME_LENGTH} characters.`);
  }
  const { aggregate = 'sum', per = 1, ...others } = options ?? {};
  if (typeof options !== 'object' || Object.keys(others).length > 0) {
    throw invalidInput(`dimensions.${name} must be an object with no keys but aggregate and per.`);
  }
  if (aggregate !== 'sum' && aggregate !== 'max') {
    throw invalidInput(`dimensions.${name}.aggregate must be "sum" or "max".`);
  }
  if (!Number.isSafeInteger(per) || per < 1) {
    throw invalidInput(`dimensions.${name}.per must be a whole number, 1 or more.`);
  }
  return { aggregate, per };
}

export function readQuantity(dimension: string, quantity: unknown): Micros {
  const parsed = parseQuantity(quantity);
  if (typeof parsed === 'bigint') return parsed;
  throw invalidInput(`The quantity ${String(quantity)} of ${dimension} ${QUANTITY_MENDS[parsed]}.`);
}

/** Sorted, so that the same tags make one allocation in any order. AWS takes no empty value. */
export function readTags(tags: Readonly<Record<string, string | undefined>> = {}): Tags {
  if (typeof tags !== 'object' || Array.isArray(tags)) {
    throw invalidInput('tags must be an object, such as { team: "search" }.');
  }
  const given = Object.entries(tags ?? {}).flatMap(([key, value]): [string, string][] => {
    if (!TAG_KEY.test(key)) {
      throw invalidInput(
        `The tag key "${key}" must be 1 to 100 letters, digits, spaces and + - = . _ : / @.`,
      );
    }
    if (typeof (value ?? '') !== 'string')
      throw invalidInput(`The value of the tag ${key} must be a string.`);
    return value ? [[key, value]] : [];
  });
  if (given.length > MAX_TAGS) throw invalidInput(`AWS takes at most ${MAX_TAGS} tags. Leave some out.`);
  return Object.fromEntries(given.sort(([a], [b]) => compare(a, b)));
}

import { sizeOf } from '../support/memory-dynamo.ts';
import { ASSUMED } from './prices.ts';

/** The items of the table and those of its index. */
export function storedIn(dynamo) {
  return [...dynamo.items(), ...[...dynamo.lanes.values()].flatMap(({ rows }) => [...rows.values()])];
}

export const billedBytesOf = (item) => sizeOf(item) + ASSUMED.overheadBytesAnItem;
export const sumOf = (values, measure) => values.reduce((sum, value) => sum + measure(value), 0);

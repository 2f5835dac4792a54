export function chunks<Value>(values: readonly Value[], size: number): Value[][] {
  const count = Math.ceil(values.length / size);
  return Array.from({ length: count }, (_, index) => values.slice(index * size, (index + 1) * size));
}

export function groupBy<Value, Key>(
  values: Iterable<Value>,
  keyOf: (value: Value) => Key,
): Map<Key, [Value, ...Value[]]> {
  const groups = new Map<Key, [Value, ...Value[]]>();
  for (const value of values) {
    const key = keyOf(value);
    const group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
  }
  return groups;
}

export function distinct<Value>(values: Iterable<Value | undefined>): Value[] {
  return [...new Set(values)].filter((value) => value !== undefined);
}

export function compare<Value extends string | number | bigint>(a: Value, b: Value): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** Smallest first by the first key, then by the second, and so on. */
export function sortedBy<Row>(
  rows: readonly Row[],
  keysOf: (row: Row) => readonly (string | number | null | undefined)[],
): Row[] {
  return rows
    .map((row) => ({ row, keys: keysOf(row) }))
    .sort((a, b) => a.keys.map((key, index) => compare(key ?? '', b.keys[index] ?? '')).find(Boolean) ?? 0)
    .map(({ row }) => row);
}

export async function collect<Value>(values: AsyncIterable<Value>, limit = Infinity): Promise<Value[]> {
  const collected: Value[] = [];
  for await (const value of values) {
    if (collected.push(value) >= limit) break;
  }
  return collected;
}

export async function* inChunks<Value>(values: AsyncIterable<Value>, size: number): AsyncGenerator<Value[]> {
  let chunk: Value[] = [];
  for await (const value of values) {
    if (chunk.push(value) < size) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}

/** Remembers each key's answer, for as long as the returned function lives. */
export function memoized<Value>(load: (key: string) => Value): (key: string) => Value {
  const known = new Map<string, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, load(key));
    return known.get(key) as Value;
  };
}

/** Equality of values as they are stored: the order of keys and undefined fields make no difference. */
export function sameData(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  return (
    Object.keys(left).every((key) => sameData(left[key], right[key])) &&
    Object.keys(right).every((key) => right[key] === undefined || left[key] !== undefined)
  );
}

/** Reads the first value to see whether there are any, and gives them all. */
export async function unlessEmpty<Value>(
  values: AsyncGenerator<Value>,
): Promise<AsyncIterable<Value> | undefined> {
  const first = await values.next();
  async function* all(): AsyncGenerator<Value> {
    yield first.value;
    yield* values;
  }
  return first.done ? undefined : all();
}

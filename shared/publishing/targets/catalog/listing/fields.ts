import { compare, sameData } from '../../../../base/collections.ts';
import { isObject } from '../../../../base/input/json.ts';
import type { Path } from '../../../pipeline/document.ts';

/** AWS writes a value in one place and reads it back in another. A table of fields gives both, once. */

export type Json = Record<string, unknown>;

export interface Field {
  /** The route in a change's details. */
  readonly write: string;
  /** The route in a described entity, if AWS shows it at all. */
  readonly read?: string;
  /** For an object, or a list of them. */
  readonly fields?: Fields;
  /** No update can change it. */
  readonly isFixed?: boolean;
  /** AWS respells or rehosts it, so a difference means nothing. */
  readonly isAltered?: boolean;
  /** An empty list says that there are none, and is not sent. */
  readonly omitsEmpty?: boolean;
  /** The order of the list matters. */
  readonly isOrdered?: boolean;
}

export type Fields = Readonly<Record<string, Field>>;

export function both(write: string, read = write, more: Partial<Field> = {}): Field {
  return { write, read, ...more };
}

export function valueAt(value: unknown, path: string | Path): unknown {
  const steps = typeof path === 'string' ? path.split('.') : path;
  const step = (inner: unknown, key: string | number): unknown =>
    typeof inner === 'object' && inner !== null && Object.hasOwn(inner, key)
      ? (inner as Json)[key]
      : undefined;
  return steps.reduce<unknown>(step, value) ?? undefined;
}

export function textAt(value: unknown, route: string): string | undefined {
  const found = valueAt(value, route);
  return typeof found === 'string' && found !== '' ? found : undefined;
}

export function listAt(value: unknown, route: string): unknown[] {
  const found = valueAt(value, route);
  return Array.isArray(found) ? found.filter((item) => item !== null) : [];
}

export function stringsAt(value: unknown, route: string): string[] {
  return listAt(value, route).filter((item) => typeof item === 'string');
}

/** Line ends and the space around a text depend on the editor and on YAML's block styles. */
export function tidied<Value>(value: Value): Value {
  if (typeof value === 'string') return value.replace(/\r\n?/g, '\n').trim() as Value;
  if (Array.isArray(value)) return value.map(tidied) as Value;
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, tidied(inner)])) as Value;
}

export function isEmpty(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.keys(value).length === 0;
  return value === undefined || value === '';
}

export function withoutEmpty<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, inner]) => !isEmpty(inner))) as Value;
}

export function written(value: unknown, fields: Fields): Json {
  const details: Json = {};
  for (const [key, field] of Object.entries(fields)) {
    const given = valueAt(value, key);
    if (given === undefined || (field.omitsEmpty && isEmpty(given))) continue;
    setAt(details, field.write.split('.'), converted(given, field, written));
  }
  return details;
}

export function readBack(details: unknown, fields: Fields): Json {
  const entries = Object.entries(fields).map(([key, field]) => [
    key,
    field.read && converted(valueAt(details, field.read), field, readBack),
  ]);
  return withoutEmpty(Object.fromEntries(entries));
}

/** The keys that `wanted` gives and `live` has otherwise. */
export function differingKeys(wanted: unknown, live: unknown, fields: Fields): string[] {
  return Object.entries(fields)
    .filter(([key, field]) => !agrees(valueAt(wanted, key), valueAt(live, key), field))
    .map(([key]) => key);
}

export function picked(value: unknown, keys: readonly string[]): Json {
  return Object.fromEntries(keys.map((key) => [key, valueAt(value, key)]));
}

/** Where a place in a change's details is in the document, as nearly as the table can say. */
export function pathBack(path: Path, fields: Fields): Path {
  if (typeof path[0] === 'number') return [path[0], ...pathBack(path.slice(1), fields)];
  for (const [key, field] of Object.entries(fields)) {
    const route = field.write.split('.');
    if (!route.every((step, index) => path[index] === step)) continue;
    const rest = path.slice(route.length);
    return [key, ...(field.fields ? pathBack(rest, field.fields) : rest)];
  }
  return [];
}

function agrees(wanted: unknown, live: unknown, { read, fields, isAltered, isOrdered }: Field): boolean {
  if (wanted === undefined || !read || isAltered) return true;
  if (live === undefined) return isEmpty(wanted) || wanted === false;
  const same = (a: unknown, b: unknown): boolean =>
    fields ? differingKeys(a, b, fields).length === 0 : sameData(a, b);
  if (!Array.isArray(wanted) || !Array.isArray(live)) return same(wanted, live);
  if (wanted.length !== live.length) return false;
  if (isOrdered) return wanted.every((item, index) => same(item, live[index]));
  if (!fields) return sameData(wanted.toSorted(compare), live.toSorted(compare));
  return wanted.every((item) => live.some((other) => same(item, other)));
}

function converted(value: unknown, { fields }: Field, convert: typeof written): unknown {
  if (!fields || value === undefined) return value;
  return Array.isArray(value) ? value.map((item) => convert(item, fields)) : convert(value, fields);
}

function setAt(target: Json, [key = '', ...rest]: readonly string[], value: unknown): void {
  if (rest.length === 0) target[key] = value;
  else {
    target[key] ??= {};
    setAt(target[key] as Json, rest, value);
  }
}

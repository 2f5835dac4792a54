import { isObject } from '../../../../base/input/json.ts';
import type { Path } from '../../../pipeline/document.ts';
import { MAX_DEPTH } from '../../../pipeline/document.ts';

/** Reads JSON that may have any shape. */

export type JsonObject = Readonly<Record<string, unknown>>;

export function isAbsent(value: unknown): value is null | undefined {
  return value === undefined || value === null;
}

/** Finds a name in any letter case, so that one slip does not hide the problems behind it. */
export function spelling(name: string, names: readonly string[]): string | undefined {
  const lowered = name.toLowerCase();
  return names.includes(name) ? name : names.find((other) => other.toLowerCase() === lowered);
}

export function field(value: unknown, name: string): unknown {
  if (!isObject(value)) return undefined;
  const key = spelling(name, Object.keys(value));
  return key === undefined ? undefined : (value[key] ?? undefined);
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export interface Found<Value = unknown> {
  readonly value: Value;
  readonly path: Path;
}

/** What lies along a route such as `Terms.*.Type`, where `*` is each item of a list. */
export function select(root: unknown, route: string): Found[] {
  let found: Found[] = [{ value: root, path: [] }];
  for (const step of route.split('.')) {
    found = found.flatMap(({ value, path }) =>
      childrenOf(value)
        .filter(([key]) =>
          typeof key === 'number' ? step === '*' : key.toLowerCase() === step.toLowerCase(),
        )
        .map(([key, inner]) => ({ value: inner, path: [...path, key] })),
    );
  }
  return found.filter(({ value }) => !isAbsent(value));
}

export function selectTexts(root: unknown, route: string): Found<string>[] {
  return select(root, route).filter(isText);
}

export function textsAt(root: unknown, route: string): string[] {
  return selectTexts(root, route).map(({ value }) => value);
}

/** A value and all that it holds, down to the depth limit. */
export function everythingIn(value: unknown, path: Path = []): Found[] {
  const children = path.length > MAX_DEPTH ? [] : childrenOf(value);
  return [{ value, path }, ...children.flatMap(([key, inner]) => everythingIn(inner, [...path, key]))];
}

export function textsIn(value: unknown): Found<string>[] {
  return everythingIn(value).filter(isText);
}

function isText(found: Found): found is Found<string> {
  return typeof found.value === 'string';
}

function childrenOf(value: unknown): [string | number, unknown][] {
  if (Array.isArray(value)) return [...value.entries()];
  return isObject(value) ? Object.entries(value) : [];
}

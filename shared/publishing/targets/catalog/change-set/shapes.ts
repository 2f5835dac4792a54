import { isObject } from '../../../../base/input/json.ts';
import { quoted } from '../../../../base/input/schema.ts';
import { everythingIn, field, isAbsent, type JsonObject, select, spelling } from './json.ts';
import { nearMiss, recognise, warnOfNearMiss } from './names.ts';
import type { Place, Severity } from './place.ts';

/** The words in which the tables under rules/ describe objects and lists. */

export interface Rule {
  check(value: unknown, place: Place, outer?: readonly Outer[]): void;
  readonly isRequired?: boolean;
  readonly isMistake?: boolean;
  /** The keys known at or below here, each with the route to the object that holds it. */
  readonly homes?: ReadonlyMap<string, readonly string[]>;
}

export type Fields = Readonly<Record<string, Rule>>;
export type Check<Value = unknown> = (value: Value, place: Place) => void;

/** An object around the value being checked. */
interface Outer {
  readonly fields: Fields;
  readonly value: JsonObject;
}

/** Keys so common that AWS could add them to any object. */
const COMMON_KEYS = /^(Name|Title|Description|Type|Id|Key|Value|Text|Url|Version|Duration|Visibility)$/;

export const anything: Rule = { check: () => {} };

export const required = (rule: Rule): Rule => ({ ...rule, isRequired: true });
export const optional = (rule: Rule): Rule => rule;

/** For fields that an addition needs and an update may leave out: `required` or `optional`. */
export type Need = (rule: Rule) => Rule;

/** A key that people write, but that does not belong here. */
export function mistaken(mend: string, severity: Severity = 'error'): Rule {
  return {
    isMistake: true,
    check: (_value, place) => place.report(severity, `This key does not belong here. ${mend}`),
  };
}

export function object(fields: Fields, ...checks: Check<JsonObject>[]): Rule {
  const names = Object.keys(fields);
  const below = Object.entries(fields).flatMap(([name, rule]) =>
    [...(rule.homes ?? [])].map(([key, route]) => [key, [name, ...route]] as const),
  );
  const homes = new Map<string, readonly string[]>([
    ...below,
    ...properKeys(fields).map((name) => [name, []] as const),
  ]);
  return {
    homes,
    check(value, place, outer = []) {
      if (!isObject(value)) return place.error(`Give an object, not ${quoted(value)}.`);
      for (const [key, inner] of Object.entries(value)) {
        const name = recognise(key, names, place.at(key));
        if (isAbsent(inner)) continue;
        if (name) fields[name]?.check(inner, place.at(key), [{ fields, value }, ...outer]);
        else checkUnknownKey(key, [{ fields, value }, ...outer], homes, place.at(key));
      }
      for (const name of names) {
        if (fields[name]?.isRequired && isAbsent(field(value, name))) {
          place.at(name).error(`${name} is missing. Add it.`);
        }
      }
      for (const check of checks) check(value, place);
    },
  };
}

function properKeys(fields: Fields): string[] {
  return Object.keys(fields).filter((name) => !fields[name]?.isMistake);
}

function checkUnknownKey(
  key: string,
  [here, ...outer]: readonly [Outer, ...Outer[]],
  homes: ReadonlyMap<string, readonly string[]>,
  place: Place,
): void {
  const names = properKeys(here.fields);
  const above = outer.find(({ fields }) => properKeys(fields).includes(key));
  const route = homes.get(key);
  const inner = here.value[key];
  const wrapped = isObject(inner) && names.find((name) => name in inner && !(name in here.value));
  // A key that its proper place has as well may be one that AWS has added.
  const severity = (isInPlace: boolean): Severity =>
    isInPlace || COMMON_KEYS.test(key) ? 'warning' : 'error';
  if (route) {
    const isInPlace = everythingIn(here.value).some(({ path }) => path.length > 1 && path.at(-1) === key);
    place.report(severity(isInPlace), `${key} is at the wrong level. Move it into ${route.join('.')}.`);
  } else if (above) {
    const beside = Object.keys(above.value).find((name) => name !== key);
    place.report(severity(key in above.value), `${key} is nested too deep. Move it out, beside ${beside}.`);
  } else if (wrapped && !nearMiss(key, names)) {
    place.warn(
      `${quoted(key)} is not known here, but ${wrapped} is. If it only wraps that, remove this level.`,
    );
  } else {
    warnOfNearMiss(key, names, place);
  }
}

export interface Bounds {
  readonly min?: number;
  readonly max?: number;
  /** Beyond this, AWS may or may not refuse. */
  readonly safe?: number;
}

export function checkBounds(size: number, unit: string, bounds: Bounds, place: Place): void {
  const { min = 0, max = Infinity, safe = max } = bounds;
  if (size < min) place.error(`This is empty. Give it at least ${min} ${unit}.`);
  else if (size > max) place.error(`This has ${size} ${unit}s, and AWS takes ${max}. Remove ${size - max}.`);
  else if (size > safe) place.warn(`This has ${size} ${unit}s, which AWS may refuse. Keep it to ${safe}.`);
}

export function list(item: Rule, bounds: Bounds = {}, ...checks: Check<readonly unknown[]>[]): Rule {
  return {
    homes: item.homes,
    check(value, place, outer) {
      if (!Array.isArray(value)) {
        return place.error(`Give a list (a JSON array), even of one item, not ${quoted(value)}.`);
      }
      checkBounds(value.length, 'item', bounds, place);
      for (const [index, inner] of value.entries()) item.check(inner, place.at(index), outer);
      for (const check of checks) check(value, place);
    },
  };
}

/** An object whose `Type` says which fields it has. Unknown types pass. */
export function byType(variants: Readonly<Record<string, Fields>>, ...checks: Check<JsonObject>[]): Rule {
  const types = Object.keys(variants);
  const Type = required({
    check(value, place) {
      if (typeof value !== 'string') place.error(`Give a type such as "${types[0]}", not ${quoted(value)}.`);
      else if (!recognise(value, types, place)) warnOfNearMiss(value, types, place);
    },
  });
  const rules = new Map(types.map((type) => [type, object({ Type, ...variants[type] }, ...checks)]));
  const unknown = object({ Type });
  return {
    homes: new Map([...rules.values()].flatMap(({ homes = [] }) => [...homes])),
    check(value, place, outer) {
      const type = field(value, 'Type');
      const rule = typeof type === 'string' ? rules.get(spelling(type, types) ?? '') : undefined;
      if (rule) rule.check(value, place, outer);
      else unknown.check(value, place);
    },
  };
}

/** No text may come twice along the route. */
export function unique(route = '*', severity: Severity = 'error'): Check {
  return (root, place) => {
    const seen = new Set<unknown>();
    for (const { value, path } of select(root, route)) {
      if (seen.has(value)) place.at(...path).report(severity, repeated(value));
      seen.add(value);
    }
  };
}

/** A key that comes twice in a list is an error between items of one kind, and otherwise doubtful. */
export function uniqueInKind(key: string, kindOf: (item: unknown) => string[]): Check<readonly unknown[]> {
  return (items, place) => {
    const kindsByValue = new Map<unknown, Set<string>>();
    for (const [index, item] of items.entries()) {
      const value = field(item, key);
      const kind = kindOf(item).sort().join();
      const earlier = kindsByValue.get(value);
      if (earlier && value !== undefined) {
        place.at(index, key).report(earlier.has(kind) ? 'error' : 'warning', repeated(value));
      }
      kindsByValue.set(value, (earlier ?? new Set<string>()).add(kind));
    }
  };
}

function repeated(value: unknown): string {
  return `${quoted(value)} comes twice. Give it once.`;
}

export function notEmpty(value: JsonObject, place: Place): void {
  if (Object.keys(value).length === 0) place.error('This is empty. Give at least one field.');
}

import { isObject } from '../../shared/base/input/json.ts';
import type { Pair } from './row.ts';

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.|'')*'`;
const NOTHING = /^(null|NULL|None)$/;

interface MapStyle {
  /** Captures what is between the brackets. */
  readonly whole: RegExp;
  /** Captures a key and its value, and takes the comma after them. */
  readonly entry: RegExp;
}

/** A value without quotes can hold commas, so it runs up to the next key. */
function style(whole: RegExp, arrow: string): MapStyle {
  const key = String.raw`${QUOTED}|[^,=:>"'{}[\]]+?`;
  const next = String.raw`\s*(?:,\s*(?=(?:${key})\s*${arrow})|$)`;
  return {
    whole,
    entry: new RegExp(String.raw`(${key})\s*${arrow}\s*(${QUOTED}|(?![\s"'{[]).*?)${next}`, 'gsy'),
  };
}

const STYLES: readonly MapStyle[] = [
  // Athena's list of structs: [{key=team, value=search}]
  { whole: /^\[(.*)\]$/s, entry: /\{key=([^,]+), value=(.*?)\}(?:, (?=\{key=)|$)/gsy },
  // pandas, from Parquet: [('team', 'search')]
  { whole: /^\[(.*)\]$/s, entry: new RegExp(String.raw`\((${QUOTED}), (${QUOTED}|\w+)\)(?:, |$)`, 'gsy') },
  // Athena, Trino and DuckDB: {team=search, env=prod}
  style(/^\{(.*)\}$/s, '=(?!>)'),
  // Spark and Databricks: {team -> search}, and formerly [team -> search] and Map(team -> search)
  style(/^(?:[{[]|Map\()(.*)[}\])]$/s, '->'),
  // ClickHouse and Python: {'team': 'search'}
  style(/^\{(.*)\}$/s, ':'),
  // PostgreSQL's hstore: "team"=>"search"
  style(/^("[^"]*"\s*=>.*)$/s, '=>'),
];

/** The tags in a cell, written as JSON, as a warehouse prints a map, or as `team=search;env=prod`. */
export function pairsInText(text: string): Pair[] | undefined {
  const styles = STYLES.filter(({ whole }) => whole.test(text));
  if (styles.length === 0) return /^[{[]/.test(text) ? undefined : plainPairs(text);
  const json = parsed(text);
  if (json === undefined) return styles.map((one) => pairsInStyle(text, one)).find(Boolean);
  const entries = pairsInJson(json)?.filter(([, value]) => value !== null);
  if (!entries || entries.some(([, value]) => typeof value === 'object')) return undefined;
  return entries.map(([key, value]) => [key, String(value)]);
}

/** An object's entries, or those of a list such as BigQuery's `[{ "key": "team", "value": "search" }]`. */
export function pairsInJson(json: unknown): [string, unknown][] | undefined {
  if (!Array.isArray(json)) return isObject(json) ? Object.entries(json) : undefined;
  const pairs = json.map((item): unknown[] => {
    if (!isObject(item)) return Array.isArray(item) ? item : [];
    const { key, Key, value, Value, ...others } = item;
    return [key ?? Key, value ?? Value ?? null, ...Object.keys(others)];
  });
  const isPair = (pair: unknown[]): pair is [string, unknown] =>
    pair.length === 2 && typeof pair[0] === 'string';
  return pairs.every(isPair) ? pairs : undefined;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function pairsInStyle(text: string, { whole, entry }: MapStyle): Pair[] | undefined {
  const inside = whole.exec(text)?.[1]?.trim() ?? '';
  const entries = [...inside.matchAll(entry)];
  if (entries.map(([all]) => all).join('') !== inside) return undefined;
  return entries
    .filter(([, , value = '']) => !NOTHING.test(value))
    .map(([, key = '', value = '']) => [unquoted(key), unquoted(value)]);
}

function unquoted(text: string): string {
  if (!/^["']/.test(text)) return text;
  return text.slice(1, -1).replace(/\\(["'\\])|'(')/g, '$1$2');
}

function plainPairs(text: string): Pair[] | undefined {
  const pairs = text.split(/[;,|](?=[^=;,|]+=)/).map((pair) => /^([^=]+)=(.*?);?$/s.exec(pair));
  return pairs.includes(null) ? undefined : pairs.map((pair) => [pair?.[1] ?? '', pair?.[2] ?? '']);
}

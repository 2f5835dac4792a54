import { compare } from './collections.ts';
import { type Decimal, type Micros, sum, toDecimal, toMicros } from './quantity.ts';
import { safeSpelling } from './tag-spelling.ts';

const MAX_ALLOCATIONS = 2500;
const MAX_TAG_KEYS = 5;
/** One record must fit in a call of under 1 MB, and 2,500 long tag sets would not. */
const MAX_BYTES = 900_000;
const BYTES_PER_ALLOCATION = 70;
const BYTES_PER_TAG = 16;
/** A tag such as a request's id gives every event a set of its own, and an hour can hold millions. */
const MAX_WEIGHTS = 20_000;

export type Tags = Readonly<Record<string, string>>;

export interface Allocation {
  readonly quantity: Decimal;
  /** Empty for the untagged part. */
  readonly tags: Tags;
}

/** Usage by tag set. Only the proportions matter. */
export type Weights = Map<string, Micros>;

const UNTAGGED = '{}';

export function addWeight(weights: Weights, tags: Tags | undefined, amount: Micros): void {
  const spelled = Object.entries(tags ?? {}).map(([key, value]) => [key, safeSpelling(value)]);
  const tagSet = JSON.stringify(Object.fromEntries(spelled));
  weights.set(tagSet, (weights.get(tagSet) ?? 0n) + amount);
  if (weights.size > MAX_WEIGHTS) untagSmallerHalf(weights);
}

function untagSmallerHalf(weights: Weights): void {
  const smaller = largestFirst(weights).slice(MAX_WEIGHTS / 2);
  for (const [tagSet] of smaller) weights.delete(tagSet);
  weights.set(UNTAGGED, (weights.get(UNTAGGED) ?? 0n) + sum(smaller.map(([, weight]) => weight)));
}

function largestFirst(weights: Weights): [string, Micros][] {
  return [...weights]
    .filter(([tagSet]) => tagSet !== UNTAGGED)
    .sort(([nameA, a], [nameB, b]) => compare(b, a) || compare(nameA, nameB));
}

export function weightsOf(allocations: readonly Allocation[]): Weights {
  return new Map(allocations.map(({ tags, quantity }) => [JSON.stringify(tags), toMicros(quantity)]));
}

/** Adds `amount` to `weights`, split as `shares` are. */
export function addInProportion(weights: Weights, shares: Weights, amount: Micros): void {
  const total = sum(shares.values());
  const parts = total === 0n ? new Map([[UNTAGGED, 1n]]) : shares;
  for (const [tagSet, share] of parts) {
    weights.set(tagSet, (weights.get(tagSet) ?? 0n) + (share * amount) / (total || 1n));
  }
}

/** Splits a quantity in multiples of `step`, within AWS's limits. Empty when nothing is tagged. */
export function allocate(weights: Weights, quantity: Micros, step: Micros): Allocation[] {
  const kept = withinLimits(weights);
  const total = sum(kept.values());
  if (total === 0n) return [];

  // Largest remainders: each gets its whole steps, and those left over go to the nearest misses.
  const steps = quantity / step;
  const shares = [...kept]
    .map(([tagSet, weight]) => ({ tagSet, steps: (weight * steps) / total, miss: (weight * steps) % total }))
    .sort((a, b) => compare(b.miss, a.miss));
  const leftOver = Number(steps - sum(shares.map((share) => share.steps)));
  for (const share of shares.slice(0, leftOver)) share.steps += 1n;

  const given = shares.filter((share) => share.steps > 0n).sort((a, b) => compare(a.tagSet, b.tagSet));
  if (given.every(({ tagSet }) => tagSet === UNTAGGED)) return [];
  return given.map((share) => ({ quantity: toDecimal(share.steps * step), tags: JSON.parse(share.tagSet) }));
}

/** The largest tag sets keep their tags, as many as AWS takes; the rest go untagged. */
function withinLimits(weights: Weights): Weights {
  const tagged = largestFirst(weights).filter(([, weight]) => weight > 0n);
  const kept: Weights = new Map();
  let keys = new Set<string>();
  let bytes = 0;
  for (const [tagSet, weight] of tagged) {
    const ownKeys = Object.keys(JSON.parse(tagSet));
    const allKeys = new Set([...keys, ...ownKeys]);
    if (allKeys.size > MAX_TAG_KEYS) continue;
    bytes += tagSet.length + BYTES_PER_ALLOCATION + ownKeys.length * BYTES_PER_TAG;
    if (kept.size === MAX_ALLOCATIONS || bytes > MAX_BYTES) break;
    kept.set(tagSet, weight);
    keys = allKeys;
  }

  const total = sum(weights.values());
  if (sum(kept.values()) === total) return kept;
  const room = new Map([...kept].slice(0, MAX_ALLOCATIONS - 1));
  return room.set(UNTAGGED, total - sum(room.values()));
}

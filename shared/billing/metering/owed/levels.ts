import { compare } from '../../../base/collections.ts';
import { toMicros } from '../../../base/quantity.ts';
import { HOUR } from '../../../base/time.ts';
import type { Counters, Level } from './counters.ts';
import type { History, Placement } from './history.ts';
import { handoverOf, type Tenure } from './tenures.ts';
import type { Rules, Total } from './usage.ts';

/** A total, where it counts. */
export interface Placed extends Placement {
  readonly total: Total;
}

export interface LevelSettings {
  /** The newest hour of a tenure for which a level that stands is billed. */
  readonly through: (tenure: Tenure) => number;
  /** From these hours on, a level that stands has these rules, in its own unit. Without any, it is no longer a level. */
  readonly changes: readonly { readonly dimension: string; readonly hour: number; readonly rules?: Rules }[];
}

/**
 * The levels that stand in an hour without being reported in it, as if they had been: at the hour's start, and
 * again wherever the buyer's terms change. It leaves the counters with the levels that stand at the hour's end.
 */
export function standingLevels(
  { levels }: Counters,
  history: History,
  hour: number,
  placed: readonly Placed[],
  settings: LevelSettings,
): Placed[] {
  const reports = placed.flatMap(({ stretch, total: { dimension, rules, standing, late } }) =>
    standing && stretch.phase !== 'outside'
      ? { ...standing, chain: stretch.tenure.chain, dimension, rules, late }
      : [],
  );
  const nameOf = ({ chain, dimension }: Level): string => `${chain} ${dimension}`;
  for (const level of Object.values(levels)) {
    const changes = settings.changes.filter(
      (it) => it.dimension === level.dimension && level.time < it.hour && it.hour <= hour,
    );
    const isOver = history.tenures.every(
      ({ chain, closesAt }) => chain !== level.chain || closesAt + HOUR < hour,
    );
    const rules = changes.at(-1)?.rules;
    if (isOver || changes.some((change) => !change.rules)) delete levels[nameOf(level)];
    else if (rules) levels[nameOf(level)] = { ...level, rules: { ...rules, per: level.rules.per } };
  }

  const standing: Placed[] = [];
  for (const name of new Set([...Object.keys(levels), ...reports.map(nameOf)])) {
    const own = reports.filter((report) => nameOf(report) === name).sort(byTimeThenHeight);
    const { chain } = levels[name] ?? own[0] ?? {};
    for (const tenure of history.tenures.filter((each) => each.chain === chain)) {
      if (hour > settings.through(tenure) && own.length === 0) continue;
      for (const stretch of history.stretchesOf(tenure)) {
        const from = Math.max(stretch.from, tenure.from, hour);
        const until = Math.min(stretch.until, handoverOf(tenure), hour + HOUR);
        const reported = own.findLast(({ time }) => time < from);
        const level = reported ?? levels[name];
        if (
          stretch.phase !== 'in-force' ||
          from >= until ||
          !level ||
          own.some(({ since }) => since === from)
        )
          continue;
        const { dimension, rules, quantity, tags } = level;
        standing.push({
          stretch,
          hour,
          total: { dimension, rules, quantity, tags, first: from, last: from, late: reported?.late },
        });
      }
    }
    const last = own.at(-1);
    if (last?.quantity === '0') delete levels[name];
    else if (last) levels[name] = last;
  }
  return standing;
}

function byTimeThenHeight(a: Level, b: Level): number {
  return a.time - b.time || compare(toMicros(a.quantity), toMicros(b.quantity));
}

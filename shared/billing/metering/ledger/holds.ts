import type { HoldCause } from '../../../api/record-states.ts';
import { type Amount, amountOf, isPositive, smaller, ZERO } from '../../../base/amount.ts';
import { HOUR } from '../../../base/time.ts';
import { dimensionOf } from '../../products.ts';
import type { Product } from '../../settings.ts';
import type { Charge } from '../owed/owed.ts';
import { onwardFrom } from '../owed/tenures.ts';
import { settingOf } from '../owed/usage.ts';
import type { Ledger } from './ledger.ts';
import { type Line, type Position, tenureOf } from './line.ts';
import { type Pause, stopsTenure } from './pauses.ts';
import type { Hold } from './state.ts';

export interface HeldPart {
  readonly cause: HoldCause;
  readonly amount: Amount;
  readonly limit?: Amount;
}

/**
 * The limit that an hour is above, if any. Limits are today's, so raising one lifts its holds. A release covers what
 * the person saw, and as much again as the limit allows.
 */
export function limitOn(
  product: Product | undefined,
  line: Charge & Pick<Line, 'release' | 'settledAs'>,
): { cause: HoldCause; limit: Amount } | undefined {
  const { dimension, shares, usual, release, settledAs } = line;
  if (settledAs !== undefined) return undefined;
  const { holdAbove } = dimensionOf(product, dimension) ?? {};
  const fixed = holdAbove === undefined ? undefined : amountOf(settingOf(holdAbove));
  const relative = product?.holdSpikes === undefined ? undefined : usual?.mul(settingOf(product.holdSpikes));
  const isFixed = fixed && !relative?.lt(fixed);
  const limit = (isFixed ? fixed : relative)?.add(release?.owed ?? ZERO);
  return limit && shares.owed?.gt(limit) ? { cause: isFixed ? 'over_limit' : 'spike', limit } : undefined;
}

/** What of a line must wait, and why. */
export function heldPartsOf(
  ledger: Ledger,
  pauses: readonly Pause[],
  line: Line,
  { unbilled, unknown }: Position,
): HeldPart[] {
  if (line.outside) return [];
  const parts: HeldPart[] = [{ cause: 'entitlement_unknown', amount: unknown }];
  const { product, calendar, history } = ledger;
  const tenure = tenureOf(history, line);
  const exceeded = limitOn(product, line);
  // A limit that was set after an hour was billed has no quarrel with the fraction left over.
  const isFraction = !line.taken && unbilled.lt(1) && unbilled.equals(line.carried ?? ZERO);

  let left = unbilled;
  if (exceeded && !isFraction) {
    // With no later hour to bill it in, what is within the limit goes now.
    const isLastChance = onwardFrom(tenure).every((each) => calendar.isFinal(each));
    const amount = isLastChance
      ? smaller(unbilled, (line.shares.owed ?? ZERO).sub(exceeded.limit))
      : unbilled;
    parts.push({ ...exceeded, amount });
    left = left.sub(amount);
  }
  if (!dimensionOf(product, line.dimension))
    parts.push({ cause: 'not_configured', amount: isFraction ? ZERO : left });
  else if (pauses.some((pause) => stopsTenure(pause, tenure))) parts.push({ cause: 'paused', amount: left });
  return parts.filter(({ amount }) => isPositive(amount));
}

/** Each hour above a limit is a hold of its own, since each is released by itself. */
export function holdIdOf(
  hold: Pick<Hold, 'subscriptionId' | 'dimension' | 'hour' | 'cause' | 'releases'>,
): string {
  const { subscriptionId, dimension, hour, cause, releases } = hold;
  const name = hour === undefined ? cause : `${hour / HOUR}${releases ? `-${releases}` : ''}`;
  return `${subscriptionId.replace('sub_', 'hold_')}.${dimension}.${name}`;
}

export function subscriptionIdOfHold(id: string): string | undefined {
  const [, owner] = /^hold_([0-9a-f]{24})\.[\w.-]{1,130}$/.exec(id) ?? [];
  return owner && `sub_${owner}`;
}

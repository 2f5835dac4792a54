import { Fraction, sum } from '../reference/fraction.ts';
import { chainsOf, endOf, HOUR, placeOf } from '../reference/history.ts';

const LOST_AT_THE_END = [
  'subscription_ended',
  'below_one_unit',
  'written_off',
  'over_limit',
  'spike',
  'paused',
];

/** By the reason that is shown: whether the buyer's true history lets a line's usage be owed and not billed. */
export function excusesFor({ aws, buyers }, buyer, dimension, { parts, events }) {
  const { identity, lateUsage } = buyers.productOf(buyer);
  const now = aws.clock.now();
  const chains = chainsOf(buyers.historyOf(buyer), identity);
  const live = chains.find((chain) =>
    chain.some((license) => license.startsAt <= now && now < endOf(license)),
  );
  const { isTrial, agreement } = (live && placeOf([live], identity, now).term) ?? {};
  const canCharge = live && !isTrial && agreement.pricedDimensions?.includes(dimension) !== false;
  // While its licence or a paid successor goes on, there is an hour left that takes it.
  const hasNoHourLeft = ({ hour }) =>
    chains.flat().some((license) => endOf(license) <= now) && !(canCharge && hour >= live[0].startsAt);

  const closeOf = (hour) => hour + HOUR + aws.config.graceMinutes * 60_000;
  const lateIn = (hour) =>
    events
      .filter(
        ({ time, receivedAt, voided }) =>
          time >= hour && time < hour + HOUR && receivedAt >= closeOf(hour) && !voided,
      )
      .map(({ quantity = 1, settings }) => Fraction.of(quantity).dividedBy(Fraction.of(settings.per)));
  const droppedIn = (hour) =>
    parts
      .filter(({ line, state, reason }) => line.hour === hour && state === 'unbillable' && reason === 'late')
      .map(({ units }) => units);

  return {
    carried_on: () => true,
    late: ({ hour }) => lateUsage === 'drop' && !sum(droppedIn(hour)).exceeds(sum(lateIn(hour))),
    paid_term_awaited: () => isTrial === true,
    ...Object.fromEntries(LOST_AT_THE_END.map((reason) => [reason, hasNoHourLeft])),
  };
}

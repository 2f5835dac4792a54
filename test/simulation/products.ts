/** An event of this size is a mistake, which a limit must stop. */
export const SPIKE = 1_000_000_000;

export function productFor(dice, name) {
  const identity = dice.pick(['license', 'license', 'account', 'customer-identifier']);
  const hasContracts = dice.chance(0.6);
  const contract = (overageOf) => (hasContracts ? { overageOf } : {});
  const sum = () => ({
    per: dice.pick([1, 1, 7]),
    included: dice.chance(0.2) ? dice.between(1, 20) : undefined,
    ...contract('pack'),
    overagePeriod: hasContracts && dice.chance(0.2) ? 'month' : undefined,
  });
  const aggregate = dice.pick(['max', 'max', 'level', 'unique']);
  return {
    name,
    productCode: `code-${name}`,
    productId: `prod-${name}`,
    identity,
    legacySns: identity !== 'license' && dice.chance(0.5),
    quantities: dice.pick(['whole', 'decimal']),
    lateUsage: dice.chance(0.15) ? 'drop' : 'carry',
    reportIdleHours: dice.chance(0.3),
    holdSpikes: dice.chance(0.1) ? 3 : undefined,
    tagKeys: ['team'],
    dimensions: {
      units: { ...sum(), holdAbove: dice.chance(0.3) ? dice.pick([40, 10_000]) : undefined },
      ...(dice.chance(0.4) && { calls: sum() }),
      seats: {
        aggregate,
        period: dice.pick(['hour', 'hour', 'day', 'month']),
        included: dice.chance(0.2) ? 2 : undefined,
        ...contract('users'),
      },
    },
  };
}

/** The seller deploys another unit, allowance, period or aggregate. What that does to a level is tested apart. */
export function reconfigured(dice, config) {
  const next = structuredClone(config);
  const { units, seats } = dice.pick(next.products).dimensions;
  dice.pick([
    () => Object.assign(units, { per: dice.pick([1, 3, 7, 10]) }),
    () => Object.assign(units, { included: dice.pick([undefined, 10]) }),
    () => Object.assign(seats, { per: seats.aggregate === 'unique' ? 1 : dice.pick([1, 2]) }),
    () =>
      ['max', 'unique'].includes(seats.aggregate) &&
      Object.assign(seats, { period: dice.pick(['hour', 'day', 'month']) }),
    () =>
      ['max', 'sum'].includes(seats.aggregate) &&
      Object.assign(seats, { aggregate: seats.aggregate === 'max' ? 'sum' : 'max', period: undefined }),
  ])();
  return next;
}

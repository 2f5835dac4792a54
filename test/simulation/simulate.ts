import { Race } from './race.ts';
import { Simulation } from './simulation.ts';

const HOUR = 3_600_000;
const SCENARIOS = { days: Simulation, race: Race };

/** Throws, naming the seed, if the promise was broken. Otherwise says what the run went through. */
export async function simulate(seed, scenario = 'days') {
  const simulation = new SCENARIOS[scenario](seed);
  const { aws, app, buyers, chaos, operator, post } = simulation;
  const startedAt = aws.clock.now();
  try {
    await simulation.run();
  } catch (cause) {
    const error = new Error(
      `${cause.message}\nReplay it with: npm run simulate -- --scenario ${scenario} --seed ${seed}`,
      {
        cause,
      },
    );
    throw Object.defineProperty(error, 'simulation', { value: simulation });
  }
  const bills = Object.values(simulation.bills);
  return {
    hours: Math.round((aws.clock.now() - startedAt) / HOUR),
    events: app.acknowledged.size,
    recordsBilled: aws.counts.RecordsBilled ?? 0,
    recordsUnconfirmed: aws.counts.RecordsUnconfirmed ?? 0,
    exactBills: bills.filter(({ isExact }) => isExact).length,
    boundedBills: bills.filter(({ isExact }) => !isExact).length,
    credits: aws.published.filter(({ type }) => type === 'Usage Credited').length,
    lostEvents: post.lost,
    ...buyers.done,
    ...operator.done,
    ...simulation.treasurer.done,
    changeSets: aws.started().length,
    ...chaos.struck,
  };
}

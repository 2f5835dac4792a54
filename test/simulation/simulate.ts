import { resolveRecord } from '../../shared/billing/metering/resolve.ts';
import { Publisher } from '../support/publisher.ts';
import { seededRandom } from '../support/virtual-clock.ts';
import { CALM, Chaos } from './chaos.ts';
import { diceOf } from './dice.ts';
import { judgeAnnouncements, judgeOutcome, judgeSafety } from './judge.ts';
import { ReleaseManager } from './release-manager.ts';
import { SellersApp } from './sellers-app.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const ROUNDS = 20;
const NO_FAULTS = Object.fromEntries(
  [
    'throttle',
    'unprocessed',
    'lostReplies',
    'serverErrors',
    'accessDenied',
    'lostEvents',
    'repeatedEvents',
    'shuffledEvents',
  ].map((fault) => [fault, 0]),
);

function productFor(dice, name) {
  const identity = dice.pick(['license', 'license', 'account', 'customer-identifier']);
  return {
    name,
    productCode: `code-${name}`,
    productId: `prod-${name}`,
    identity,
    legacySns: identity !== 'license' && dice.chance(0.5),
    quantities: dice.pick(['whole', 'decimal']),
    lateUsage: dice.chance(0.15) ? 'drop' : 'carry',
    reportIdleHours: dice.chance(0.3),
    tagKeys: ['team'],
    dimensions: {
      units: { per: dice.pick([1, 1, 7]), overageOf: dice.chance(0.15) ? 'pack' : undefined },
      seats: { aggregate: 'max' },
    },
  };
}

/** One seller's days, all of them decided by the seed. */
class Simulation {
  constructor(seed) {
    const dice = diceOf(seededRandom(-seed));
    const products = ['one', 'two'].slice(0, dice.between(1, 2)).map((name) => productFor(dice, name));
    const start =
      Date.parse(dice.pick(['2026-12-10T00:00:00Z', '2026-12-30T18:00:00Z'])) + dice.between(0, 30 * HOUR);
    const config = { products, graceMinutes: dice.pick([0, 10]) };
    this.dice = dice;
    this.aws = new Publisher({ config, now: new Date(start).toISOString(), seed });
    this.chaos = new Chaos(this.aws, dice);
    this.app = new SellersApp(this.aws, this.chaos, dice);
    this.releases = new ReleaseManager(this.aws, this.chaos, dice);
    this.aws.faults.set({
      identicalResend: dice.pick(['Success', 'DuplicateRecord']),
      strictFirstHour: dice.chance(0.5),
      tokensExpireOnUse: dice.chance(0.5),
      renewalKeepsLicense: dice.chance(0.5),
      activationDelayMinutes: dice.pick([0, 0, 90]),
    });
  }

  async run() {
    const { aws, app, dice } = this;
    app.buy();
    for (let round = 0; round < ROUNDS; round++) {
      if (round % 5 === 0) this.changeWeather();
      if (app.buyers.length < 3 && dice.chance(0.1)) app.buy();
      if (dice.chance(0.06)) app.changeMind();
      await this.busyRound();
      if (dice.chance(0.15)) judgeSafety(aws, app, await this.summaryByAccount());
      this.pass(
        dice.chance(0.06) ? dice.between(24 * HOUR, 40 * HOUR) : dice.pick([5, 5, 20, 60, 60, 150]) * MINUTE,
      );
    }

    await this.recover();
    const [summary, subscriptions] = [await aws.summary(), await aws.subscriptions()];
    judgeSafety(aws, app, summary);
    judgeOutcome(aws, app, summary, subscriptions);
    judgeAnnouncements(aws, subscriptions, await aws.records());
    await this.releases.judge();
    if (this.chaos.bugs.length > 0) throw this.chaos.bugs[0];
  }

  changeWeather() {
    const { aws, chaos, dice } = this;
    const rate = (usual) => dice.pick([0, usual, usual, 4 * usual]);
    chaos.rates = {
      crash: rate(0.006),
      failure: rate(0.005),
      lostReply: rate(0.01),
      stall: 0.08,
      skewMs: rate(20_000),
    };
    const outage = dice.chance(0.15)
      ? { [dice.pick(['throttle', 'serverErrors', 'accessDenied', 'lostReplies'])]: 1 }
      : {};
    const passing = Object.keys(NO_FAULTS).map((fault) => [
      fault,
      rate(fault === 'accessDenied' ? 0.02 : 0.1),
    ]);
    aws.faults.set({ ...Object.fromEntries(passing), ...outage });
    aws.dynamo.leavesUnprocessed = () => dice.chance(0.1);
  }

  /** Everything at once, and the schedules more than once. */
  async busyRound() {
    const { aws, app, chaos, dice } = this;
    if (!dice.chance(0.3)) aws.dynamo.catchUp();
    aws.dynamo.isLagging = dice.chance(0.3);
    const busyHour = aws.clock.now() - dice.pick([1, 1, 2]) * HOUR;
    const later = async (work) => {
      await aws.clock.sleep(dice.between(0, 1500));
      await work();
    };
    const scheduled = Object.values(aws.schedules).flatMap((run) => Array(dice.between(0, 2)).fill(run));
    await chaos.finish([
      ...app.onboard(),
      ...app.retry(false),
      ...this.releases.act(),
      ...Array.from({ length: dice.between(0, 4) }, () => app.report(busyHour)),
      ...scheduled.map((run) => later(() => chaos.spawn(run).then(() => this.deliver()))),
      later(() => this.deliver()),
    ]);
  }

  /** Messages come in any order and more than once, and a failed one comes back. */
  deliver() {
    const { aws, chaos, dice } = this;
    const deliveries = Object.entries(aws.consumers).flatMap(([queue, consume]) =>
      aws.queues[queue].splice(0).map(async (message) => {
        if (chaos.rates !== CALM) await aws.clock.sleep(dice.between(0, 300));
        const isRepeated = chaos.rates !== CALM && dice.chance(0.3);
        const handle = () => chaos.spawn((ports, timeLeft) => consume(ports, message, timeLeft));
        const [outcome] = await Promise.all([handle(), isRepeated && handle()]);
        if (!outcome) aws.queues[queue].push(message);
      }),
    );
    return Promise.all(deliveries);
  }

  /** The list of all subscriptions comes from the index, which may be lagging. */
  async summaryByAccount() {
    const lines = [];
    for (const { accountId } of this.app.buyers)
      lines.push(...(await this.aws.summary({ customer: accountId })));
    return lines;
  }

  pass(milliseconds) {
    this.aws.clock.moveTo(this.aws.clock.now() + milliseconds);
    this.aws.tick();
  }

  /** The faults stop, and from then on the schedules run about once an hour. */
  async recover() {
    const { aws, app, chaos } = this;
    chaos.rates = CALM;
    aws.faults.set(NO_FAULTS);
    aws.dynamo.isLagging = false;
    aws.dynamo.leavesUnprocessed = () => false;
    aws.dynamo.catchUp();
    aws.catalog.configure({ preparingSeconds: 1 });
    aws.catalog.failNext({ count: 0 });
    for (let hour = 0; hour < 8; hour++) {
      await chaos.finish([...app.onboard(), ...app.retry(true), ...this.releases.retry()]);
      for (const run of Object.values(aws.schedules))
        await chaos.finish([chaos.spawn(run).then(() => this.deliver())]);
      if (hour === 3) await this.resolveUnconfirmed();
      // A record for a buyer whom AWS no longer knows is retried until its day is over.
      this.pass(hour === 1 ? 25 * HOUR : HOUR);
    }
  }

  /** As the runbook says: look in AWS's own books. */
  async resolveUnconfirmed() {
    const { aws } = this;
    const { items } = aws.marketplace.bill();
    for (const { id, identity, dimension, timestamp, quantity } of await aws.records({
      status: 'unconfirmed',
    })) {
      const isBilled = items.some(
        (item) =>
          item.dimension === dimension &&
          item.quantity === quantity &&
          Date.parse(item.timestamp) === Date.parse(timestamp) &&
          Object.values(identity).every((value) => Object.values(item).includes(value)),
      );
      const resolve = (action) =>
        aws.run((ports) => resolveRecord(ports, id, { action, note: 'Checked' }, 'operator'));
      await resolve(isBilled ? 'mark-billed' : 'rebill').catch(() => resolve('write-off'));
    }
  }
}

/** Throws, naming the seed, if the promise was broken. Otherwise says what the run went through. */
export async function simulate(seed) {
  const simulation = new Simulation(seed);
  const { aws, app, chaos } = simulation;
  const startedAt = aws.clock.now();
  try {
    await simulation.run();
  } catch (cause) {
    const error = new Error(`${cause.message}\nReplay it with: npm run simulate -- --seed ${seed}`, {
      cause,
    });
    throw Object.defineProperty(error, 'simulation', { value: simulation });
  }
  return {
    hours: Math.round((aws.clock.now() - startedAt) / HOUR),
    events: app.acknowledged.size,
    recordsBilled: aws.counts.RecordsBilled ?? 0,
    recordsUnconfirmed: aws.counts.RecordsUnconfirmed ?? 0,
    changeSets: aws.started().length,
    ...chaos.struck,
  };
}

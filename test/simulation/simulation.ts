import assert from 'node:assert/strict';
import { seal } from '../../shared/billing/metering/seal/seal.ts';
import { Publisher } from '../support/publisher.ts';
import { seededRandom } from '../support/virtual-clock.ts';
import { Buyers } from './buyers.ts';
import { CALM, Chaos } from './chaos.ts';
import { diceOf } from './dice.ts';
import { judgeAnnouncements, judgeBills, judgeSafety, judgeStatuses } from './judge.ts';
import { Operator } from './operator.ts';
import { PostOffice } from './post-office.ts';
import { productFor, reconfigured } from './products.ts';
import { ReleaseManager } from './release-manager.ts';
import { SellersApp } from './sellers-app.ts';
import { Treasurer } from './treasurer.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const ROUNDS = 12;
const MAX_CALM_ROUNDS = 20;
const API_FAULTS = [
  'throttle',
  'unprocessed',
  'lostReplies',
  'serverErrors',
  'accessDenied',
  'failedRefunds',
];

/** One seller's days, all of them decided by the seed. */
export class Simulation {
  constructor(seed, makeProduct = productFor) {
    const dice = diceOf(seededRandom(-seed));
    const products = ['one', 'two'].slice(0, dice.between(1, 2)).map((name) => makeProduct(dice, name));
    const start =
      Date.parse(dice.pick(['2026-12-10T00:00:00Z', '2026-12-30T18:00:00Z'])) +
      dice.between(0, 30 * 3600) * 1000;
    const config = { products, graceMinutes: dice.pick([0, 10]), refunds: { maxAmount: 1000 } };
    this.dice = dice;
    this.aws = new Publisher({ config, now: new Date(start).toISOString(), seed });
    this.chaos = new Chaos(this.aws, dice);
    this.buyers = new Buyers(this.aws, this.chaos, dice);
    this.post = new PostOffice(this.aws, this.buyers, dice);
    this.app = new SellersApp(this.aws, this.chaos, dice, this.buyers);
    this.operator = new Operator(this.aws, this.chaos, dice, this.app, this.buyers);
    this.treasurer = new Treasurer(this.aws, this.chaos, dice);
    this.releases = new ReleaseManager(this.aws, this.chaos, dice);
    this.aws.faults.set({
      identicalResend: dice.pick(['Success', 'DuplicateRecord']),
      strictFirstHour: dice.chance(0.5),
      tokensExpireOnUse: dice.chance(0.5),
      renewalKeepsLicense: dice.chance(0.5),
      trialEndStaysPlanned: dice.chance(0.3),
      activationDelayMinutes: dice.pick([0, 0, 90]),
      endedDelayMinutes: dice.pick([0, 6]),
      deprovisionDelayMinutes: dice.pick([0, 0, 70]),
      entitlementsEmptyByLicense: dice.chance(0.3),
      resolveCustomerOmits: dice.pick(['nothing', 'nothing', 'license', 'license-and-agreement']),
    });
  }

  get schedules() {
    const { 0: dispatch, 1: send, 2: sweep, 4: reconcile } = this.aws.schedules;
    return [reconcile, ...(this.releases.requests.length > 0 ? [sweep] : []), dispatch, send];
  }

  async run() {
    const { aws, buyers, dice, operator } = this;
    buyers.buy();
    for (let round = 0; round < ROUNDS; round++) {
      if (round % 4 === 0) this.changeWeather();
      if (buyers.all.length < 3 && dice.chance(0.07)) buyers.buy();
      if (dice.chance(0.3)) buyers.changeMind();
      if (dice.chance(0.06)) aws.reconfigure(reconfigured(dice, aws.config));
      await this.busyRound();
      operator.judgePause();
      if (dice.chance(0.04)) await judgeSafety(this);
      this.pass(
        dice.chance(0.08) ? dice.between(24 * HOUR, 40 * HOUR) : dice.pick([5, 5, 20, 60, 60, 150]) * MINUTE,
      );
    }

    await this.recover();
    const before = await this.judge();
    // In calm weather, leaving loses nothing but a fraction.
    buyers.leave();
    await this.runCalmly([5, 30, 45]);
    this.bills = await this.judge();
    for (const [name, { units }] of Object.entries(this.bills))
      assert.ok(
        units === before[name].units || this.mayLoseOnLeaving,
        `${name}: ${units} were lost, and ${before[name].units} before the end.`,
      );
    if (Object.values(this.bills).some(({ hasCredit }) => hasCredit)) await this.payCreditsBack();
    await this.releases.judge();
    if (this.chaos.bugs.length > 0) throw this.chaos.bugs[0];
  }

  /** Once the usage has been invoiced, in bad weather again, with an outage that outlasts AWS's memory of a token. */
  async payCreditsBack() {
    const { aws, chaos, dice, treasurer } = this;
    this.pass(35 * 24 * HOUR);
    this.changeWeather();
    aws.faults.set({ lostReplies: dice.pick([0.3, 1]) });
    await chaos.finish((await aws.subscriptions()).map(({ id }) => treasurer.refund(id)));
    for (let round = 0; round < 4; round++) {
      await chaos.finish(treasurer.retry());
      if (dice.chance(0.3)) this.changeWeather();
      this.pass(dice.pick([1, 10, 9 * 60]) * MINUTE);
    }
    await this.recover();
    this.bills = await this.judge();
  }

  async judge() {
    const { aws } = this;
    const [subscriptions, holds] = [await aws.subscriptions(), await aws.holds()];
    await judgeSafety(this);
    const bills = await judgeBills(this);
    await this.treasurer.judge(Object.values(bills).reduce((sum, { refunded }) => sum + refunded, 0));
    judgeStatuses(this, subscriptions);
    judgeAnnouncements(aws, subscriptions, await aws.records(), holds);
    this.mayLoseOnLeaving ||= holds.length > 0;
    return bills;
  }

  changeWeather() {
    const { aws, chaos, dice, post } = this;
    const rate = (usual) => dice.pick([0, usual, usual, 4 * usual]);
    chaos.rates = {
      crash: rate(0.004),
      failure: rate(0.004),
      lostReply: rate(0.008),
      stall: 0.08,
      skewMs: rate(20_000),
    };
    const outage = dice.chance(0.15)
      ? { [dice.pick(['throttle', 'serverErrors', 'accessDenied', 'lostReplies'])]: 1 }
      : {};
    const passing = API_FAULTS.map((fault) => [fault, rate(fault === 'accessDenied' ? 0.02 : 0.1)]);
    aws.faults.set({ ...Object.fromEntries(passing), ...outage });
    post.rates = { lost: rate(0.1), repeated: rate(0.1), delayed: rate(0.1) };
    aws.dynamo.leavesUnprocessed = () => dice.chance(0.1);
  }

  /** Everything at once, and the schedules more than once. In a storm, several seals meet new events and voids. */
  async busyRound() {
    const { aws, app, buyers, chaos, dice } = this;
    if (!dice.chance(0.3)) aws.dynamo.catchUp();
    aws.dynamo.isLagging = dice.chance(0.3);
    const busyHour = aws.clock.now() - dice.pick([1, 1, 2]) * HOUR;
    const isStorm = dice.chance(0.15);
    const later = async (work, latest = 1500) => {
      await aws.clock.sleep(dice.between(0, latest));
      await work();
    };
    const scheduled = this.schedules.flatMap((run) => Array(dice.pick([0, 1, 1, 2])).fill(run));
    const stormy = isStorm ? await aws.subscriptions({ customer: buyers.all[0].accountId }) : [];
    const seals = stormy
      .slice(-1)
      .flatMap(({ id }) => Array(3).fill((ports, timeLeft) => seal(ports, { subscriptionId: id }, timeLeft)));
    await chaos.finish([
      ...buyers.onboard(),
      ...app.retry(false),
      ...this.releases.act(),
      ...this.treasurer.act(),
      ...this.operator.act(busyHour, isStorm ? 0.8 : 0.08),
      ...Array.from({ length: dice.between(0, 4) }, () => app.report(busyHour)),
      ...scheduled.map((run) => later(() => chaos.spawn(run).then(() => this.deliver()))),
      ...seals.map((run) => later(() => chaos.spawn(run), 3000)),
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

  /** It stops wherever AWS has something to say, so that each message bears its true time. AWS keeps to whole seconds. */
  pass(milliseconds) {
    const { clock, marketplace } = this.aws;
    const end = Math.ceil((clock.now() + milliseconds) / 1000) * 1000;
    this.post.release();
    do {
      clock.moveTo(Math.min(end, marketplace.snapshot().timers[0]?.at ?? end));
      this.aws.tick();
    } while (clock.now() < end);
  }

  /** The faults stop, and from then on the schedules run about once an hour. */
  async recover() {
    const { aws, chaos, post, operator, treasurer } = this;
    chaos.rates = CALM;
    post.rates = { lost: 0, repeated: 0, delayed: 0 };
    aws.faults.set(Object.fromEntries(API_FAULTS.map((fault) => [fault, 0])));
    aws.dynamo.isLagging = false;
    aws.dynamo.leavesUnprocessed = () => false;
    aws.dynamo.catchUp();
    aws.catalog.configure({ preparingSeconds: 1 });
    aws.catalog.failNext({ count: 0 });
    await this.runCalmly([0, 25 * 60]);
    let carried = 0;
    for (let round = 0; round < MAX_CALM_ROUNDS; round++) {
      // A record that was given back needs another hour, as one does that the operator rebills.
      const carriedBefore = carried;
      carried = (await aws.records({ status: 'carried' })).length;
      const hasActed = (await operator.settle()) + (await treasurer.settle()) + carried - carriedBefore > 0;
      // A record for a buyer whom AWS no longer knows is retried until its day is over.
      const isRetrying = (await aws.records({ status: 'pending' })).some(({ amount }) => amount !== '0');
      if (isRetrying && round > 0) await this.runCalmly([25 * 60]);
      else if (round > 0 && !hasActed && !this.isUnsettledAtAws()) return;
      await this.runCalmly([10]);
      // Each round ends just after one more hour has closed, so that what waited for a free hour has had one.
      await this.runCalmly([75 - new Date(aws.clock.now()).getUTCMinutes()]);
    }
    assert.fail('The operator never came to an end.');
  }

  isUnsettledAtAws() {
    const now = this.aws.clock.now();
    const times = this.buyers.all
      .flatMap((buyer) => this.buyers.historyOf(buyer))
      .flatMap(({ agreements }) => agreements);
    return times
      .flatMap(({ startsAt, endsAt, trialEndsAt }) => [startsAt, endsAt, trialEndsAt])
      .some((time) => time > now - 3 * HOUR && time < now + 10 * MINUTE);
  }

  /** Each schedule runs once after each of these waits, in minutes. */
  async runCalmly(waits) {
    const { app, buyers, chaos } = this;
    for (const minutes of waits) {
      this.pass(minutes * MINUTE);
      await chaos.finish([
        ...buyers.onboard(),
        ...app.retry(true),
        ...this.releases.retry(),
        ...this.operator.retry(),
        ...this.treasurer.retry(),
        this.deliver(),
      ]);
      for (const run of this.schedules) await chaos.finish([chaos.spawn(run).then(() => this.deliver())]);
    }
  }
}

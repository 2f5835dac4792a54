import { ingest } from '../../shared/billing/metering/ingest/ingest.ts';
import { SPIKE } from './products.ts';

const HOUR = 3_600_000;

/** The seller's app, which reports usage and keeps its own list of what was acknowledged. */
export class SellersApp {
  /** By id: each event, and the settings of its dimension at each attempt to send it. */
  sent = new Map();
  /** By id, with the time of the answer. */
  acknowledged = new Map();
  #unanswered = [];
  #givenUp = [];
  #answered = [];

  constructor(aws, chaos, dice, buyers) {
    Object.assign(this, { aws, chaos, dice, buyers });
  }

  /** Much of it is late and for one hour, where it meets the sealer. */
  report(busyHour) {
    return this.#send(Array.from({ length: this.dice.between(1, 3) }, () => this.#event(busyHour)));
  }

  reportAt(time) {
    const event = this.#event(time);
    return this.#send([Object.assign(event, { timestamp: new Date(time).toISOString(), tags: undefined })]);
  }

  /** After no answer it sends again, sooner or later; a few requests wait until the end, and some it sends twice. */
  retry(isEager) {
    const { dice } = this;
    const due = this.#unanswered.splice(0).filter((events) => {
      if (isEager || dice.chance(0.5)) return true;
      (dice.chance(0.1) ? this.#givenUp : this.#unanswered).push(events);
      return false;
    });
    if (isEager) due.push(...this.#givenUp.splice(0));
    else if (this.#answered.length > 0 && dice.chance(0.3)) due.push(dice.pick(this.#answered));
    return due.map((events) => this.#send(events));
  }

  #event(busyHour) {
    const { aws, dice, buyers } = this;
    const buyer = dice.pick([buyers.all[0], dice.pick(buyers.all)]);
    const { dimensions } = buyers.productOf(buyer);
    const dimension = dice.pick(['units', ...Object.keys(dimensions)]);
    const { aggregate, holdAbove } = dimensions[dimension];
    const time = dice.pick([
      undefined,
      undefined,
      busyHour,
      busyHour + dice.between(0, HOUR),
      aws.clock.now() - dice.between(0, 30 * HOUR),
    ]);
    const quantity = dice.chance(0.3)
      ? `${dice.between(0, 9)}.${dice.between(1, 999_999)}`
      : String(dice.between(0, 30));
    const event = {
      id: `event-${this.sent.size}`,
      customer: buyer.customer,
      dimension,
      ...(aggregate === 'unique'
        ? { key: `user-${dice.between(1, 8)}` }
        : { quantity: holdAbove && dice.chance(0.05) ? String(SPIKE) : quantity }),
      timestamp: time && new Date(time).toISOString(),
      tags: dice.chance(0.3) ? { team: dice.pick(['web', 'R&D']) } : undefined,
    };
    this.sent.set(event.id, { event, buyer, settings: [] });
    return event;
  }

  async #send(events) {
    const { aws, chaos, dice, buyers } = this;
    await aws.clock.sleep(dice.between(0, 1500));
    for (const { id, dimension } of events) {
      const { buyer, settings } = this.sent.get(id);
      settings.push(buyers.productOf(buyer).dimensions[dimension]);
    }
    const answer = await chaos.spawn((ports) => ingest(ports, { events }), 29_000);
    (answer ? this.#answered : this.#unanswered).push(events);
    for (const [index, { status }] of (answer?.value ?? []).entries()) {
      const { id } = events[index];
      if (status === 'conflict') chaos.bugs.push(new Error(`${id} conflicts with itself.`));
      if (status !== 'rejected' && !this.acknowledged.has(id)) this.acknowledged.set(id, aws.clock.now());
    }
  }
}

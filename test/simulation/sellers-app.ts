import { ingest } from '../../shared/billing/metering/ingest/ingest.ts';
import { claim } from '../../shared/billing/registration/claim.ts';
import { register } from '../../shared/billing/registration/register.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

/** The buyers, and the seller's app that reports their usage and keeps its own books of what was acknowledged. */
export class SellersApp {
  buyers = [];
  /** Events by id. */
  acknowledged = new Map();
  #unanswered = [];
  #answered = [];
  #eventCount = 0;

  constructor(aws, chaos, dice) {
    Object.assign(this, { aws, chaos, dice });
  }

  buy() {
    const { aws, dice } = this;
    const product = dice.pick(aws.config.products);
    const entitlements = product.dimensions.units.overageOf && { pack: dice.between(1, 40) };
    const trialDays = dice.chance(0.15) ? 1 : undefined;
    const purchase = aws.marketplace.purchase({ product: product.name, entitlements, trialDays });
    this.buyers.push({
      ...purchase,
      product,
      customer: `tenant-${this.buyers.length}`,
      hasTrial: trialDays !== undefined,
    });
  }

  /** Now and then a buyer renews, leaves or comes back. */
  changeMind() {
    const { aws, dice } = this;
    const buyer = dice.pick(this.buyers);
    if (!buyer.isClaimed) return;
    if (buyer.hasLeft) {
      const entitlements = buyer.product.dimensions.units.overageOf && { pack: 5 };
      const { agreementId } = aws.marketplace.purchase({
        product: buyer.product.name,
        accountId: buyer.accountId,
        entitlements,
      });
      Object.assign(buyer, { agreementId, hasLeft: false });
    } else if (dice.chance(0.5)) {
      aws.marketplace.cancel(buyer.agreementId);
      Object.assign(buyer, { hasLeft: true, hasLostALicense: true });
    } else {
      buyer.agreementId = aws.marketplace.renew(buyer.agreementId).agreementId;
      buyer.hasLostALicense ||= !aws.faults.settings.renewalKeepsLicense;
    }
  }

  onboard() {
    const newcomers = this.buyers.filter((buyer) => !buyer.isClaimed && !buyer.hasLeft);
    return newcomers.map(async (buyer) => {
      const { token } = this.aws.marketplace.token(buyer.agreementId);
      const { code } = (await this.chaos.spawn((ports) => register(ports, token, false)))?.value ?? {};
      buyer.isClaimed =
        code && (await this.chaos.spawn((ports) => claim(ports, code, buyer.customer))) !== undefined;
    });
  }

  /** Much of it is late and for one hour, where it meets the sealer. */
  report(busyHour) {
    const events = Array.from({ length: this.dice.between(1, 3) }, () => this.#event(busyHour));
    return this.#send(events);
  }

  /** After no answer it sends again, sooner or later; a few requests it gives up, and some it sends twice. */
  retry(isEager) {
    const { dice } = this;
    const due = this.#unanswered.splice(0).filter((events) => {
      if (isEager || dice.chance(0.5)) return true;
      if (!dice.chance(0.1)) this.#unanswered.push(events);
      return false;
    });
    if (!isEager && this.#answered.length > 0 && dice.chance(0.3)) due.push(dice.pick(this.#answered));
    return due.map((events) => this.#send(events));
  }

  #event(busyHour) {
    const { aws, dice } = this;
    const dimension = dice.chance(0.75) ? 'units' : 'seats';
    const time = dice.pick([
      undefined,
      busyHour,
      busyHour,
      busyHour,
      aws.clock.now() - dice.between(0, 30 * HOUR),
    ]);
    return {
      id: `event-${++this.#eventCount}`,
      customer: dice.pick([this.buyers[0], dice.pick(this.buyers)]).customer,
      dimension,
      quantity: dice.chance(0.3)
        ? `${dice.between(0, 9)}.${dice.between(1, 999_999)}`
        : String(dice.between(0, 30)),
      timestamp: time && new Date(time).toISOString(),
      tags: dice.chance(0.3) ? { team: dice.pick(['web', 'R&D']) } : undefined,
    };
  }

  async #send(events) {
    await this.aws.clock.sleep(this.dice.between(0, 1500));
    const answer = await this.chaos.spawn((ports) => ingest(ports, { events }), 29_000);
    (answer ? this.#answered : this.#unanswered).push(events);
    for (const [index, { status }] of (answer?.value ?? []).entries()) {
      if (status === 'conflict')
        this.chaos.bugs.push(new Error(`${events[index].id} conflicts with itself.`));
      if (status !== 'rejected') this.acknowledged.set(events[index].id, events[index]);
    }
  }
}

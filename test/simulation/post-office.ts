/** Carries AWS's events and SNS messages, each with the time at which it was sent: late, twice or not at all. */
export class PostOffice {
  rates = { lost: 0, repeated: 0, delayed: 0 };
  lost = 0;
  #held = [];

  constructor(aws, buyers, dice) {
    Object.assign(this, { aws, buyers, dice });
    aws.world.putEvent = (event) => this.#post(event);
    aws.world.publish = (TopicArn, Message) =>
      this.#post({ TopicArn, Message, Timestamp: new Date(aws.clock.now()).toISOString() });
  }

  /** What was held back comes now, in any order. */
  release() {
    const held = this.#held.splice(0);
    while (held.length > 0)
      this.aws.queues.lifecycle.push(...held.splice(this.dice.between(0, held.length - 1), 1));
  }

  #post(message) {
    const { dice, rates } = this;
    if (dice.chance(rates.lost) && this.#canBeMadeUpFor(message)) return void this.lost++;
    (dice.chance(rates.delayed) ? this.#held : this.aws.queues.lifecycle).push(message);
    if (dice.chance(rates.repeated)) this.#held.push(message);
  }

  /**
   * Some news stands nowhere else, and no biller could then be exact: the time of an amendment, and
   * most of a resale. Lost amendments are played apart, and judged by the buyer's favour.
   */
  #canBeMadeUpFor({ 'detail-type': type = 'SNS', detail }) {
    const buyer = this.buyers.all.find(({ accountId }) => accountId === detail?.acceptor?.accountId);
    if (/Converted/.test(type)) return true;
    if (!buyer?.isResale) return !/Amended/.test(type);
    const { deprovisionDelayMinutes, endedDelayMinutes } = this.aws.faults.settings;
    const isOneOfTwo =
      /Deprovisioned/.test(type) || (/Ended/.test(type) && deprovisionDelayMinutes + endedDelayMinutes === 0);
    if (!isOneOfTwo || buyer.hasLostAnEvent) return false;
    buyer.hasLostAnEvent = true;
    return true;
  }
}

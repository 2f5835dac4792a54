import assert from 'node:assert/strict';
import { listInvoices } from '../../shared/billing/refunds/invoices.ts';
import { makeRefunds } from '../../shared/billing/refunds/job.ts';
import { requestRefund, resolveRefund } from '../../shared/billing/refunds/request.ts';

const NOTE = 'Checked';

/** The person who pays credits back, and now and then a little out of goodwill. */
export class Treasurer {
  done = { refunds: 0, refundsOfCredit: 0 };
  #requests = [];
  #creditsHeard = 0;

  constructor(aws, chaos, dice) {
    Object.assign(this, { aws, chaos, dice });
  }

  act() {
    const credits = this.aws.published.filter(({ type }) => type === 'Usage Credited');
    const news = credits.slice(this.#creditsHeard).at(-1);
    this.#creditsHeard = credits.length;
    const anyone = () => this.aws.published.find(({ type }) => type === 'Subscription Activated');
    const { subscription } = (news ?? (this.dice.chance(0.04) && anyone()))?.detail ?? {};
    return [...this.retry(), subscription && this.refund(subscription.id)];
  }

  /** Sends again what has no answer, and runs the job, sometimes twice at once. */
  retry() {
    const { aws, chaos, dice } = this;
    const runs = Array.from({ length: this.#requests.length > 0 ? dice.pick([1, 1, 2]) : 0 }, async () => {
      await aws.clock.sleep(dice.between(0, 2000));
      await chaos.spawn(makeRefunds);
    });
    return [
      ...this.#requests.filter(({ isAnswered }) => !isAnswered).map((planned) => this.#send(planned)),
      ...runs,
    ];
  }

  /** By AWS's own list. Gives how many refunds were not over yet. */
  async settle() {
    const { aws } = this;
    const refunds = this.#requests.length > 0 ? await aws.refunds() : [];
    for (const { id, reference } of refunds.filter(({ status }) => status === 'unconfirmed')) {
      const action = this.#atAws(reference).length > 0 ? 'mark-refunded' : 'mark-failed';
      await aws.run((ports) => resolveRefund(ports, id, { action, note: NOTE }, 'operator'));
    }
    return refunds.filter(({ status }) => status !== 'completed' && status !== 'failed').length;
  }

  /** Once the faults have stopped. `creditUsed` is the worth of all that is shown as refunded. */
  async judge(creditUsed) {
    const refunds = await this.aws.refunds();
    for (const { id, status, reference, amount } of refunds) {
      const made = this.#atAws(reference).filter((refund) => refund.status !== 'VALIDATION_FAILED');
      assert.ok(['completed', 'failed'].includes(status), `${id} is still ${status}.`);
      assert.deepEqual(
        made.map((refund) => refund.amount),
        status === 'completed' ? [amount] : [],
        `${id} is ${status}, and was made ${made.length} times.`,
      );
    }
    const ours = refunds.flatMap(({ reference }) => this.#atAws(reference));
    assert.equal(ours.length, this.aws.marketplace.refunds().length, 'A refund was made unasked.');
    const paid = refunds.filter(({ status, usesCredit }) => status === 'completed' && usesCredit);
    const most = paid.reduce((sum, { amount }) => sum + Number(amount) + 0.02, 0);
    assert.ok(creditUsed <= most, `Credit of ${creditUsed} was used up, and only ${most} paid back.`);
  }

  #atAws(reference) {
    return this.aws.marketplace.refunds().filter(({ description }) => description === reference);
  }

  async refund(subscription) {
    const listing = await this.chaos.spawn((ports) => listInvoices(ports, { subscription, limit: 100 }));
    const { items = [], credit = [] } = listing?.value ?? {};
    const invoice = items.find(({ refundable }) => Number(refundable) >= 0.01);
    if (!invoice) return;
    const owed = Number(credit[0]?.amount ?? 0) * this.dice.pick([1, 1, 0.5]);
    const cents = Math.floor(100 * Math.min(owed || 0.5, Number(invoice.refundable)));
    if (cents === 0) return;
    const reason = owed > 0 ? 'INCORRECT_METERING' : 'BUYER_DISSATISFACTION';
    const id = `refund-${this.#requests.length}`;
    const planned = {
      request: { id, subscription, invoiceId: invoice.id, amount: String(cents / 100), reason, note: NOTE },
    };
    this.#requests.push(planned);
    this.done.refunds++;
    this.done.refundsOfCredit += Number(owed > 0);
    await this.#send(planned);
  }

  async #send(planned) {
    const unlessRefused = (error) => (error.code === 'refund_too_large' ? undefined : Promise.reject(error));
    const answer = await this.chaos.spawn(
      (ports) => requestRefund(ports, planned.request, 'operator').catch(unlessRefused),
      29_000,
    );
    planned.isAnswered = answer !== undefined;
  }
}

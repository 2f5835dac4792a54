import assert from 'node:assert/strict';
import { releaseHold } from '../../shared/billing/metering/correct/holds.ts';
import { pauseBilling } from '../../shared/billing/metering/correct/pause.ts';
import { resolveRecord } from '../../shared/billing/metering/correct/resolve.ts';
import { voidUsage } from '../../shared/billing/metering/correct/void.ts';
import { stateConversion } from '../../shared/billing/subscriptions/conversion.ts';
import { stateEntitlements } from '../../shared/billing/subscriptions/corrections.ts';
import { readSubscriptionsOf } from '../../shared/billing/subscriptions/store.ts';
import { SPIKE } from './products.ts';

const HOUR = 3_600_000;
const NOTE = 'Checked';

/** The person who answers for the bill: voids, pauses, releases, states and resolves. */
export class Operator {
  /** Each has `request`, `askedAt` and, once that is so, `isAcknowledged`. */
  voids = [];
  done = { voids: 0, pauses: 0, releases: 0, statements: 0 };
  #pause;
  #spikesVoided = 0;
  #justResolved = 0;
  #statedConversions = new Set();

  constructor(aws, chaos, dice, app, buyers) {
    Object.assign(this, { aws, chaos, dice, app, buyers });
  }

  act(busyHour, voidChance) {
    const { dice } = this;
    if (dice.chance(voidChance)) this.#planVoid(busyHour);
    const work = this.retry();
    if (!this.#pause && dice.chance(0.02)) work.push(this.#startPause());
    else if (this.#pause && dice.chance(0.3)) work.push(this.#endPause());
    return work;
  }

  voidEvent(id) {
    this.voids.push({ request: { events: [{ id }], note: NOTE } });
  }

  retry() {
    return this.voids
      .filter(({ isAcknowledged }) => !isAcknowledged)
      .map(async (planned) => {
        await this.aws.clock.sleep(this.dice.between(0, 2000));
        planned.askedAt = this.aws.clock.now();
        const answer = await this.chaos.spawn(
          (ports, timeLeft) => voidUsage(ports, planned.request, 'operator', timeLeft),
          this.dice.pick([29_000, 29_000, 12_500]),
        );
        // A range that was handed on is finished by the seal, with a clock of its own.
        planned.isHandedOn ||= !answer?.value.complete;
        planned.isAcknowledged = answer !== undefined;
      });
  }

  /** Since the round before, AWS must have heard nothing of a customer who was paused all through it. */
  judgePause() {
    const { since, buyer, isOpen } = this.#pause ?? {};
    if (!isOpen) return;
    const items = this.aws.marketplace
      .bill()
      .items.filter(({ accountId }) => accountId === (buyer?.accountId ?? accountId));
    assert.ok(
      since === undefined || items.length === since,
      `${items.length - since} records were sent during a pause.`,
    );
    this.#pause.since = items.length;
  }

  /** As the runbook says, once the faults have stopped. Gives how many things were done. */
  async settle() {
    const { aws, app } = this;
    let acts = Number(this.#pause !== undefined);
    if (this.#pause) await this.chaos.finish([this.#endPause()]);
    const spikes = [...app.sent.values()].filter(
      ({ event }) => event.quantity === String(SPIKE) && app.acknowledged.has(event.id),
    );
    if (spikes.length > this.#spikesVoided) {
      this.voids.push({ request: { events: spikes.map(({ event: { id } }) => ({ id })), note: NOTE } });
      this.#spikesVoided = spikes.length;
      acts++;
    }
    await this.chaos.finish(this.retry());
    acts += await this.#stateConversions();
    await aws.deliver();

    for (const { id, cause, customer } of await aws.holds()) {
      if (cause === 'over_limit' || cause === 'spike') {
        await aws.release(id);
        this.done.releases++;
        acts++;
      } else if (cause === 'entitlement_unknown') acts += await this.#state(customer);
    }
    acts += await this.#voidUnlicensed();
    const unconfirmed = await aws.records({ status: 'unconfirmed', unsettled: 'true' });
    for (const record of unconfirmed) await this.#resolve(record);
    // What is rebilled can find the next hour taken, and need the one after.
    acts += this.#justResolved + unconfirmed.length;
    this.#justResolved = unconfirmed.length;
    return acts;
  }

  #planVoid(busyHour) {
    const { dice, app } = this;
    const id = dice.pick([...app.acknowledged.keys()].slice(dice.pick([0, -3])));
    if (!id) return;
    const { customer, dimension } = app.sent.get(id).event;
    const from = busyHour - dice.between(0, 3 * HOUR);
    const what = dice.chance(0.7)
      ? { events: [{ id }] }
      : { customer, dimension, from, to: from + dice.between(1, 3 * HOUR) };
    this.voids.push({ request: { ...what, note: NOTE } });
    this.done.voids++;
  }

  async #startPause() {
    const { dice, buyers, chaos } = this;
    const buyer = dice.chance(0.5) ? dice.pick(buyers.all.filter(({ isKnown }) => isKnown)) : undefined;
    const pause = { buyer };
    this.#pause = pause;
    pause.isOpen = Boolean(
      await chaos.spawn((ports) =>
        pauseBilling(ports, { customer: buyer?.accountId, note: NOTE }, 'operator'),
      ),
    );
    this.done.pauses++;
  }

  async #endPause() {
    const { chaos } = this;
    this.#pause.isOpen = false;
    const ended = await chaos.spawn(async (ports, timeLeft) => {
      const { id } = await pauseBilling(
        ports,
        { customer: this.#pause.buyer?.accountId, note: NOTE },
        'operator',
      );
      await releaseHold(ports, id, { note: NOTE }, 'operator', timeLeft);
    });
    if (ended) this.#pause = undefined;
  }

  /** A token that names no purchase, used after that purchase has ended, opens a subscription that AWS never confirms. */
  async #voidUnlicensed() {
    const { aws, buyers } = this;
    const before = this.voids.length;
    for (const buyer of buyers.all.filter((each) => buyers.productOf(each).identity === 'license')) {
      const from = Math.max(...buyers.historyOf(buyer).map(({ endsAt = Infinity }) => endsAt)) + HOUR;
      const held = await aws.subscriptions({ customer: buyer.accountId });
      if (from >= aws.clock.now() || held.at(-1)?.status !== 'pending' || buyer.isVoided) continue;
      buyer.isVoided = true;
      for (const dimension of Object.keys(buyers.productOf(buyer).dimensions)) {
        const request = { customer: buyer.customer, dimension, from, to: aws.clock.now(), note: NOTE };
        this.voids.push({ request });
      }
    }
    await this.chaos.finish(this.retry());
    return this.voids.length - before;
  }

  /** From the paper contracts. Those that ran side by side cannot be stated apart, so their usage stays held. */
  async #state(customer) {
    const { aws, buyers } = this;
    const buyer = buyers.all.find((each) => each.customer === customer);
    if (!buyer || buyer.hasSideContract || buyer.statedAt === this.#contractCount(buyer)) return 0;
    buyer.statedAt = this.#contractCount(buyer);
    const isByLicense = buyers.productOf(buyer).identity === 'license';
    for (const { id, licenseArn } of await aws.subscriptions({ customer: buyer.accountId })) {
      const licenses = buyers.historyOf(buyer).filter(({ arn }) => !isByLicense || arn === licenseArn);
      const contracts = licenses
        .flatMap(({ agreements }) => agreements)
        .filter(({ startsAt, endsAt = Infinity }) => startsAt <= endsAt)
        .flatMap((agreement) =>
          agreement.contracts.map((contract) => ({
            ...contract,
            from: Math.max(contract.from, agreement.startsAt),
          })),
        );
      for (const { from, entitlements } of contracts.sort((a, b) => a.from - b.from)) {
        const stated = Object.entries(entitlements).map(([dimension, value]) => ({
          dimension,
          value: String(value),
        }));
        await aws.run((ports) =>
          stateEntitlements(ports, id, { from, entitlements: stated, note: NOTE }, 'operator'),
        );
      }
    }
    this.done.statements++;
    return 1;
  }

  /** From AWS's own reports, for the trials whose end the Agreement API does not give. */
  async #stateConversions() {
    const { aws, buyers } = this;
    const before = this.#statedConversions.size;
    const unread = buyers.all.filter(({ isResale }) => isResale || aws.faults.settings.trialEndStaysPlanned);
    for (const buyer of unread)
      for (const { id, trialEndsAt, endsAt = Infinity } of buyers
        .historyOf(buyer)
        .flatMap((it) => it.agreements)) {
        if (!(trialEndsAt <= Math.min(endsAt, aws.clock.now())) || this.#statedConversions.has(id)) continue;
        const held = await aws.run(({ table }) => readSubscriptionsOf(table, buyer.accountId));
        const own = held.find(({ purchases }) => purchases.some(({ agreementId }) => agreementId === id));
        if (!own || own.agreements(id).convertedAt !== undefined) continue;
        this.#statedConversions.add(id);
        await aws.run((ports) =>
          stateConversion(ports, own.id, { from: trialEndsAt, note: NOTE }, 'operator'),
        );
      }
    return this.#statedConversions.size - before;
  }

  #contractCount(buyer) {
    return this.buyers
      .historyOf(buyer)
      .flatMap(({ agreements }) => agreements.flatMap(({ contracts }) => contracts)).length;
  }

  /** By AWS's own records. */
  async #resolve({ id, identity, dimension, timestamp, quantity }) {
    const { aws } = this;
    const isBilled = aws.marketplace
      .bill()
      .items.some(
        (item) =>
          item.dimension === dimension &&
          item.quantity === quantity &&
          Date.parse(item.timestamp) === Date.parse(timestamp) &&
          Object.values(identity).every((value) => Object.values(item).includes(value)),
      );
    const resolve = (action) =>
      aws.run((ports) => resolveRecord(ports, id, { action, note: NOTE }, 'operator'));
    await resolve(isBilled ? 'mark-billed' : 'rebill').catch(() => resolve('write-off'));
  }
}

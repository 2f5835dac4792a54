import { listHolds, releaseHold } from '../../shared/billing/metering/correct/holds.ts';
import { pauseBilling } from '../../shared/billing/metering/correct/pause.ts';
import { voidUsage } from '../../shared/billing/metering/correct/void.ts';
import { listRecords } from '../../shared/billing/metering/explain/records.ts';
import { listRevenue } from '../../shared/billing/metering/explain/revenue.ts';
import { summarize } from '../../shared/billing/metering/explain/summary.ts';
import { ingest } from '../../shared/billing/metering/ingest/ingest.ts';
import { dispatch } from '../../shared/billing/metering/seal/dispatch.ts';
import { seal } from '../../shared/billing/metering/seal/seal.ts';
import { send } from '../../shared/billing/metering/send/send.ts';
import { listInvoices } from '../../shared/billing/refunds/invoices.ts';
import { makeRefunds } from '../../shared/billing/refunds/job.ts';
import { listRefunds } from '../../shared/billing/refunds/refund.ts';
import { requestRefund } from '../../shared/billing/refunds/request.ts';
import { claim } from '../../shared/billing/registration/claim.ts';
import { register } from '../../shared/billing/registration/register.ts';
import { handleLifecycleMessage } from '../../shared/billing/subscriptions/lifecycle.ts';
import { listSubscriptions } from '../../shared/billing/subscriptions/listing.ts';
import { reconcile } from '../../shared/billing/subscriptions/reconcile/reconcile.ts';
import { parseConfig } from '../../shared/runtime/config/schema.ts';
import { MemoryAws } from './memory-aws.ts';

const MINUTE = 60_000;
const MAX_RECEIVES = 10;
export const RUN_MS = 280_000;
/** By the minute, of every five, at which each runs. */
export const SCHEDULES = { 0: dispatch, 1: send, 4: reconcile };
export const CONSUMERS = { lifecycle: handleLifecycleMessage, seal };

/** A configuration of one product, `acme`. */
export function acme(settings = {}, shared = {}) {
  const dimensions = { requests: { per: 1000 }, storage_gb: {}, seats: { aggregate: 'max' } };
  const product = {
    name: 'acme',
    productCode: 'code-acme',
    productId: 'prod-acme',
    tagKeys: ['team'],
    dimensions,
  };
  return { products: [{ ...product, reportIdleHours: false, ...settings }], ...shared };
}

/** The production code in one process, on `MemoryAws`, with the calls that a seller makes. */
export class Backend extends MemoryAws {
  schedules = SCHEDULES;
  consumers = CONSUMERS;
  deadLetters = [];
  /** Set it to come between the code and the outside: `(name, proceed, input) => result`. */
  intercept;
  #receives = new Map();
  #eventCount = 0;

  constructor({ config = acme(), now = '2026-12-18T10:00:00Z', seed = 1 } = {}) {
    super(parseConfig(config), Date.parse(now), seed);
  }

  reconfigure(config) {
    this.config = parseConfig(config);
  }

  /** Runs a use case, `(ports, timeLeft) => promise`, to its end. */
  run(useCase, durationMs = RUN_MS) {
    const endsAt = this.clock.now() + durationMs;
    return this.clock.run(
      (async () => useCase(this.ports(this.intercept), () => endsAt - this.clock.now()))(),
    );
  }

  /** Hands each waiting message over once. One that fails waits for the next round. */
  async deliver() {
    for (const [name, consume] of Object.entries(this.consumers)) {
      for (const message of this.queues[name].splice(0)) {
        await this.run((ports, timeLeft) => consume(ports, message, timeLeft)).catch((error) => {
          this.logs.push({ level: 'error', message: 'A message failed.', error });
          this.#receives.set(message, (this.#receives.get(message) ?? 0) + 1);
          (this.#receives.get(message) < MAX_RECEIVES ? this.queues[name] : this.deadLetters).push(message);
        });
      }
    }
  }

  tick() {
    this.marketplace.tick();
  }

  async advance(minutes, { skipSchedules = false } = {}) {
    const end = this.clock.now() + minutes * MINUTE;
    await this.deliver();
    const first = Math.floor(this.clock.now() / MINUTE) + 1;
    for (let minute = first; !skipSchedules && minute * MINUTE <= end; minute++) {
      const schedule = minute % 5 === 3 && this.config.refunds ? makeRefunds : this.schedules[minute % 5];
      if (!schedule) continue;
      this.clock.moveTo(minute * MINUTE);
      this.tick();
      await this.run(schedule);
      await this.deliver();
    }
    this.clock.moveTo(end);
    this.tick();
    await this.deliver();
  }

  register(token, trialHinted = false) {
    return this.run((ports) => register(ports, token, trialHinted));
  }

  /** Buys, registers and claims. */
  async onboard(customer, order = {}) {
    const purchase = this.marketplace.purchase({ product: 'acme', ...order });
    const { code } = await this.register(purchase.token);
    const { id } = await this.run((ports) => claim(ports, code, customer));
    await this.deliver();
    return { ...purchase, subscriptionId: id };
  }

  /** Fills in an id, the customer `tenant` and the dimension `storage_gb`. */
  usage(...events) {
    const filled = events.map((event) => ({
      id: `event-${++this.#eventCount}`,
      customer: 'tenant',
      dimension: 'storage_gb',
      ...event,
    }));
    return this.run((ports) => ingest(ports, { events: filled }));
  }

  async subscriptions(query = {}) {
    return (await this.run((ports) => listSubscriptions(ports, { limit: 1000, ...query }))).items;
  }

  async summary(query = {}) {
    return (await this.run((ports) => summarize(ports, { limit: 1000, ...query }))).items;
  }

  void(request) {
    return this.run((ports, timeLeft) =>
      voidUsage(ports, { note: 'A mistake', ...request }, 'operator', timeLeft),
    );
  }

  async holds(query = {}) {
    return (await this.run((ports) => listHolds(ports, { limit: 1000, ...query }))).items;
  }

  pause(customer) {
    return this.run((ports) => pauseBilling(ports, { customer, note: 'Looking into it' }, 'operator'));
  }

  release(id, more) {
    return this.run((ports, timeLeft) =>
      releaseHold(ports, id, { note: 'It is right', ...more }, 'operator', timeLeft),
    );
  }

  async revenue(query = {}) {
    return (await this.run((ports) => listRevenue(ports, { limit: 1000, ...query }))).items;
  }

  invoices(subscription, query = {}) {
    return this.run((ports) => listInvoices(ports, { subscription, limit: 1000, ...query }));
  }

  refund(request) {
    const filled = { id: 'refund-1', reason: 'INCORRECT_METERING', note: 'Billed twice', ...request };
    return this.run((ports) => requestRefund(ports, filled, 'operator'));
  }

  async refunds(query = {}) {
    return (await this.run((ports) => listRefunds(ports, { limit: 1000, ...query }))).items;
  }

  async records(query = {}) {
    return (await this.run((ports) => listRecords(ports, { limit: 1000, ...query }))).items;
  }

  /** What the simulated AWS accepted, zeros left out, oldest hour first. */
  billed() {
    const { items } = this.marketplace.bill();
    return items.filter(({ quantity }) => quantity !== '0').sort((a, b) => a.hour.localeCompare(b.hour));
  }
}

import type { Order, Purchase, TestSandbox } from '../../sandbox/testing.ts';
import { isoTime, MINUTE } from '../../shared/base/time.ts';
import type { UsageEvent } from '../../shared/sdk/client/index.ts';
import { Failure } from '../support/failure.ts';
import { CUSTOMERS, type CustomerId, PRICES, PRODUCT } from './seller.ts';

/** The moves of which the demo's months are made. Each goes through the API or the simulated Marketplace. */
export class Stage {
  readonly sandbox: TestSandbox;
  /** Those whose usage is reported. */
  readonly active = new Map<CustomerId, { readonly purchase: Purchase; readonly subscription: string }>();
  now: number;

  constructor(sandbox: TestSandbox, now: number) {
    this.sandbox = sandbox;
    this.now = now;
  }

  /** No schedule runs on the way, which is what makes weeks pass in seconds. */
  async skipTo(time: number): Promise<void> {
    this.now = (await this.sandbox.advance((time - this.now) / MINUTE, { skipSchedules: true })).getTime();
  }

  async run(minutes: number): Promise<void> {
    this.now = (await this.sandbox.advance(minutes)).getTime();
  }

  /** Runs the next seal and the send that follows it, and no other schedule. */
  async bill(): Promise<void> {
    await this.skipTo(Math.ceil((this.now + MINUTE) / (5 * MINUTE)) * 5 * MINUTE - MINUTE);
    await this.run(2);
  }

  async subscribe(customer: CustomerId, order: Partial<Order> = {}): Promise<void> {
    const { accountId } = CUSTOMERS[customer];
    await this.welcome(
      customer,
      await this.sandbox.buy({ product: PRODUCT, accountId, prices: PRICES, ...order }),
    );
  }

  /** The buyer registers and fills in the form, and the seller's app claims them. */
  async welcome(customer: CustomerId, purchase: Purchase): Promise<void> {
    const { code } = await this.sandbox.register(purchase);
    const contact = {
      name: 'Accounts Payable',
      company: CUSTOMERS[customer].company,
      email: `billing@${customer}.example`,
    };
    const body = new URLSearchParams({ registration: code, ...contact });
    await (await fetch(`${this.sandbox.url}/register`, { method: 'POST', body })).text();
    const { id } = await this.sandbox.client.subscriptions.claim(code, customer);
    this.active.set(customer, { purchase, subscription: id });
  }

  of(customer: CustomerId): { readonly purchase: Purchase; readonly subscription: string } {
    const found = this.active.get(customer);
    if (!found) throw new Error(`${customer} is not subscribed on ${isoTime(this.now)}.`);
    return found;
  }

  async report(events: readonly UsageEvent[]): Promise<void> {
    const refused = (await this.sandbox.client.usage.send(events)).find(({ code }) => code);
    if (refused)
      throw new Failure('demo_failed', `The demo's event ${refused.id} was refused. ${refused.message}`);
  }
}

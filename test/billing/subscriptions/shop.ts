import { acme, Backend } from '../../support/backend.ts';

const BUYER = '222233334444';
export const CONTRACT = { dimensions: { calls: { overageOf: 'call_pack' } } };
export const LEGACY = { identity: 'customer-identifier', legacySns: true };

/** A backend with one product, and the shorthands of a seller who watches one buyer. */
export class Shop extends Backend {
  constructor(settings = {}) {
    super({ config: acme(settings) });
  }

  buy(order = {}) {
    return this.marketplace.purchase({ product: 'acme', accountId: BUYER, ...order });
  }

  join(customer = 'tenant', order = {}) {
    return this.onboard(customer, { accountId: BUYER, ...order });
  }

  async subscription() {
    const [subscription, ...others] = await this.subscriptions();
    if (others.length > 0) throw new Error('There are several subscriptions.');
    return subscription;
  }

  async holding({ licenseArn }) {
    return (await this.subscriptions()).find((subscription) => subscription.licenseArn === licenseArn);
  }

  told() {
    return this.published.map(({ type }) => type.replace('Subscription ', ''));
  }

  /** Delivers the waiting messages that pass the test, and loses the rest. */
  deliverOnly(passes) {
    this.queues.lifecycle = this.queues.lifecycle.filter(passes);
    return this.deliver();
  }
}

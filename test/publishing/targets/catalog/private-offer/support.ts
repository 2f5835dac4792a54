import { expect } from 'vitest';
import { pullDocument } from '../../../../../shared/publishing/pipeline/planning.ts';
import { listOffers } from '../../../../../shared/publishing/targets/catalog/private-offer/list.ts';
import { acme } from '../../../../support/backend.ts';
import { Seller } from '../listing/support.ts';

export const BUYER = '222233334444';

/** The clock starts on 18 December 2026. Every public usage price is 0.01, and a year of a pack costs 100. */
export const discounted = {
  kind: 'PrivateOffer',
  name: 'Globex 2027',
  product: 'acme',
  buyers: [BUYER],
  expires: '2027-01-31',
  duration: 'P12M',
  discount: '20%',
};

export const contract = { ...discounted, product: 'suite' };

export const inInstalments = {
  ...contract,
  discount: undefined,
  contract: { quantities: { seat_pack: 50, call_pack: 10 } },
  instalments: [
    { date: '2027-01-15', amount: '2500.50' },
    { date: '2027-07-01', amount: 2000 },
  ],
};

const suite = {
  name: 'suite',
  productCode: 'code-suite',
  productId: 'prod-suite',
  reportIdleHours: false,
  dimensions: { calls: { overageOf: 'call_pack' }, seats: { aggregate: 'max', overageOf: 'seat_pack' } },
};

export const shown = ({ changes }) => Object.fromEntries(changes.map(({ path, after }) => [path, after]));

export const warningsIn = ({ problems }) =>
  problems.filter(({ severity }) => severity === 'warning').map(({ message }) => message);

export class Dealer extends Seller {
  constructor() {
    super({ config: { products: [...acme().products, suite] } });
  }

  /** Makes the offer, and expects it and its pull to plan to nothing. Gives its id. */
  async make(document, more = {}) {
    const { entities } = await this.settle(document, more);
    const [{ id }] = entities;
    await this.expectSettled(await this.pullOffer(id));
    return id;
  }

  pullOffer(id) {
    this.pause();
    return this.run((ports) => pullDocument(ports, 'PrivateOffer', id));
  }

  async offers(query = {}) {
    this.pause();
    this.catalog.configure({ pageSize: 50 });
    return (await this.run((ports) => listOffers(ports, { limit: 100, ...query }))).items;
  }

  privateOffers() {
    return this.catalog
      .entities()
      .filter(({ document }) => JSON.stringify(document.Rules)?.includes('BuyerAccounts'));
  }

  termOf(id, type) {
    return this.catalog
      .entities()
      .find((it) => it.id === id)
      .document.Terms.find(({ Type }) => Type === type);
  }

  skipTo(time) {
    expect(Date.parse(time)).toBeGreaterThan(this.clock.now());
    this.clock.moveTo(Date.parse(time));
    this.tick();
  }
}

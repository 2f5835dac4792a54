import type { ConfigInput } from '../../shared/runtime/config/schema.ts';

export const PRODUCT = 'acme';
export const PRODUCT_ID = 'prod-exampleacme01';
/** Of a thousand requests, and of a gigabyte scanned. */
export const PRICES: Readonly<Record<string, string>> = { requests: '0.40', scanned_gb: '0.05' };

export const CONFIG: ConfigInput = {
  products: [
    {
      name: PRODUCT,
      productCode: 'examplecode0000000000acme',
      productId: PRODUCT_ID,
      tagKeys: ['team'],
      holdSpikes: 10,
      reportIdleHours: false,
      dimensions: { requests: { per: 1000, overageOf: 'request_pack' }, scanned_gb: {} },
    },
  ],
  refunds: { maxAmount: 2000 },
  publishing: { catalog: {} },
};

export interface Customer {
  readonly company: string;
  readonly accountId: string;
  /** On an ordinary working day. */
  readonly requests: number;
  readonly scannedGb?: number;
  /** By how much their usage grows in a month. */
  readonly growth?: number;
  /** Each team's share of the requests. */
  readonly teams?: Readonly<Record<string, number>>;
}

export const CUSTOMERS = {
  globex: {
    company: 'Globex',
    accountId: '222233334444',
    requests: 520_000,
    scannedGb: 900,
    growth: 0.25,
    teams: { search: 0.55, ads: 0.3, research: 0.15 },
  },
  initech: { company: 'Initech', accountId: '333344445555', requests: 230_000, scannedGb: 400, growth: 0.2 },
  hooli: { company: 'Hooli', accountId: '444455556666', requests: 90_000 },
  umbrella: {
    company: 'Umbrella',
    accountId: '555566667777',
    requests: 260_000,
    growth: 0.1,
    teams: { labs: 0.7, web: 0.3 },
  },
  vandelay: { company: 'Vandelay Industries', accountId: '666677778888', requests: 120_000, growth: 0.15 },
  oscorp: { company: 'Oscorp', accountId: '777788889999', requests: 150_000 },
  cyberdyne: { company: 'Cyberdyne Systems', accountId: '888899990000', requests: 310_000, growth: 0.3 },
  tyrell: { company: 'Tyrell', accountId: '999900001111', requests: 70_000, growth: 0.4 },
  aperture: { company: 'Aperture Science', accountId: '123412341234', requests: 110_000, growth: -0.3 },
  'pied-piper': { company: 'Pied Piper', accountId: '234523452345', requests: 60_000, growth: 0.9 },
  'massive-dynamic': {
    company: 'Massive Dynamic',
    accountId: '345634563456',
    requests: 180_000,
    scannedGb: 1200,
  },
  soylent: { company: 'Soylent', accountId: '456745674567', requests: 25_000 },
} as const satisfies Record<string, Customer>;

export type CustomerId = keyof typeof CUSTOMERS;

import { addMonths, DAY, HOUR, isoTime, MINUTE } from '../../shared/base/time.ts';
import { queueRecorder, type UsageEvent } from '../../shared/sdk/client/index.ts';
import { acceptOffer, failToChangeLogo, makeOffer, publishListing } from './catalog.ts';
import { PRICES } from './seller.ts';
import type { Stage } from './stage.ts';

/** The day of the month on which the story ends. */
export const TODAY = 18;

/** What happens on one day, beside the ordinary usage. */
export interface Scene {
  readonly on: number;
  readonly morning?: () => Promise<unknown>;
  /** Reported and billed with the ordinary usage. */
  readonly usage?: readonly UsageEvent[];
  readonly evening?: () => Promise<unknown>;
}

export function scenesOf(stage: Stage, lastMonth: number, thisMonth: number): Scene[] {
  const { sandbox } = stage;
  const { usage, holds, refunds } = sandbox.client;
  const last = (day: number): number => lastMonth + (day - 1) * DAY;
  const on = (day: number): number => thisMonth + (day - 1) * DAY;
  // Reconciliation reads a new buyer's prices a few minutes after the purchase.
  const arrival =
    (...purchases: (() => Promise<void>)[]) =>
    async (): Promise<void> => {
      for (const purchase of purchases) await purchase();
      await stage.skipTo(Math.ceil(stage.now / HOUR) * HOUR + 18 * MINUTE + 30_000);
      await stage.run(1);
    };
  const monthly = (amount: string, first: number): { date: string; amount: string }[] =>
    Array.from({ length: 12 }, (_, index) => ({ date: isoTime(addMonths(first, index)), amount }));

  return [
    { on: last(1), morning: () => publishListing(stage) },
    {
      on: last(1),
      morning: arrival(
        () => stage.subscribe('globex'),
        () =>
          stage.subscribe('initech', {
            entitlements: { request_pack: 12_500 },
            termDays: 365,
            paymentSchedule: monthly('350', last(5)),
          }),
        () =>
          stage.subscribe('hooli', {
            entitlements: { request_pack: 6000 },
            endsAt: isoTime(on(28)),
            fixedPrice: '900',
          }),
        () =>
          stage.subscribe('umbrella', { currency: 'EUR', prices: { requests: '0.37', scanned_gb: '0.045' } }),
        () => stage.subscribe('vandelay'),
        () => stage.subscribe('oscorp'),
        () => stage.subscribe('cyberdyne'),
        () => stage.subscribe('aperture'),
      ),
    },
    {
      on: last(12),
      morning: arrival(
        () => stage.subscribe('pied-piper', { freeTrial: true, trialDays: 14 }),
        // Their agreement is older than the second dimension, and has no price for it.
        () =>
          stage.subscribe('tyrell', {
            pricedDimensions: ['requests'],
            prices: { requests: PRICES.requests ?? '' },
          }),
      ),
    },
    {
      on: last(24),
      usage: [{ id: 'aperture-replay', customer: 'aperture', dimension: 'requests', quantity: 460_000 }],
    },

    { on: on(2), morning: () => leave(stage) },
    {
      on: on(7),
      morning: arrival(async () => {
        const terms = { discount: '15%', contract: { quantities: { request_pack: 4000 } } };
        await acceptOffer(stage, 'massive-dynamic', await makeOffer(stage, 'massive-dynamic', terms));
      }),
    },
    {
      on: on(8),
      morning: async () => {
        await usage.void({ events: [{ id: 'aperture-replay' }], note: 'A retry reported a backlog twice.' });
        const { subscription } = stage.of('globex');
        const [invoice] = (await refunds.invoices(subscription)).items;
        const note = 'Goodwill for the outage of last month.';
        await refunds.create({
          id: 'globex-outage',
          subscription,
          invoiceId: invoice?.id ?? '',
          amount: 150,
          reason: 'BUYER_DISSATISFACTION',
          note,
        });
        await stage.run(10);
      },
    },
    { on: on(11), morning: arrival(() => stage.subscribe('soylent', { freeTrial: true, trialDays: 14 })) },
    { on: on(14), evening: () => loseAnAnswer(stage, on(14) + 15 * HOUR) },
    {
      on: on(15),
      usage: [{ id: 'tyrell-first-scan', customer: 'tyrell', dimension: 'scanned_gb', quantity: 2400 }],
    },
    {
      on: on(16),
      morning: () => holds.pause({ customer: 'oscorp', note: 'They dispute the last invoice.' }),
    },
    { on: on(17), morning: () => failToChangeLogo(stage) },
    {
      on: on(17),
      morning: () =>
        makeOffer(stage, 'hooli', { discount: '10%', contract: { quantities: { request_pack: 36_000 } } }),
    },
    {
      on: on(TODAY),
      morning: () => reportForNobody(stage),
      usage: [
        { id: 'vandelay-load-test', customer: 'vandelay', dimension: 'requests', quantity: 9_400_000 },
        { id: 'globex-rescan', customer: 'globex', dimension: 'scanned_gb', quantity: 1500 },
      ],
      evening: async () => {
        await usage.void({
          events: [{ id: 'globex-rescan' }],
          note: 'Our own job scanned their data again.',
        });
        await stage.run(5);
      },
    },
  ];
}

async function leave(stage: Stage): Promise<void> {
  await stage.sandbox.cancel(stage.of('aperture').purchase);
  stage.active.delete('aperture');
}

/** AWS takes a record and its answers are lost. By the next send its hour is too old to ask again. */
async function loseAnAnswer(stage: Stage, hour: number): Promise<void> {
  const timestamp = new Date(hour + 20 * MINUTE);
  await stage.report([
    { id: 'cyberdyne-export', customer: 'cyberdyne', dimension: 'requests', quantity: 240_000, timestamp },
  ]);
  await stage.sandbox.setFaults({ lostReplies: true });
  await stage.bill();
  await stage.sandbox.setFaults({ lostReplies: false });
}

/** A mistyped customer, which the queue tries for half an hour and then keeps as a dead letter. */
async function reportForNobody(stage: Stage): Promise<void> {
  const recorder = queueRecorder({ queueUrl: stage.sandbox.usageQueueUrl });
  recorder.record({
    id: 'globx-import',
    customer: 'globx',
    dimension: 'requests',
    quantity: 42_000,
    timestamp: new Date(stage.now),
  });
  await recorder.close();
}

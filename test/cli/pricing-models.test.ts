import { describe, expect, test } from 'vitest';
import { StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { at } from '../billing/metering/support.ts';
import { selling, settle, skipTo } from '../billing/support.ts';
import { serveBackend } from './served-backend.ts';
import { cli, fileWith } from './support.ts';

const NEW_YEAR = '2027-01-01T00:30:00Z';

/** Each buyer starts at 10:00 on 18 December. `billed` is by the hour of the usage. */
const MODELS = [
  {
    model: 'level',
    dimension: { aggregate: 'level' },
    usage: [
      [at('10:10'), 10],
      [at('11:30'), 4],
    ],
    billed: { '12-18T10': '10', '12-18T11': '10', '12-18T12': '4' },
  },
  {
    model: 'unique',
    dimension: { aggregate: 'unique', period: 'month' },
    usage: [
      [at('10:10'), 'ann'],
      [at('10:20'), 'bo'],
      [at('11:30'), 'ann'],
      [at('11:40'), 'cy'],
    ],
    billed: { '12-18T10': '2', '12-18T11': '1' },
  },
  {
    model: 'period',
    dimension: { aggregate: 'max', period: 'day' },
    usage: [
      [at('10:10'), 5],
      [at('11:30'), 8],
      [at('12:30'), 7],
      [at('00:30', 19), 6],
    ],
    billed: { '12-18T10': '5', '12-18T11': '3', '12-19T00': '6' },
  },
  {
    model: 'included',
    dimension: { included: 10 },
    usage: [
      [at('10:10'), 8],
      [at('11:30'), 8],
      [NEW_YEAR, 11],
    ],
    billed: { '12-18T11': '6', '01-01T00': '1' },
  },
  {
    model: 'overagePeriod',
    dimension: { overageOf: 'pack', overagePeriod: 'month' },
    order: { entitlements: { pack: 10 } },
    usage: [
      [at('10:10'), 8],
      [NEW_YEAR, 8],
      ['2027-01-18T10:30:00Z', 13],
    ],
    billed: { '01-01T00': '6', '01-18T10': '3' },
  },
];

const fieldOf = (value) => (typeof value === 'string' ? 'key' : 'quantity');

const SENDERS = {
  async 'imported from a file'(url, usage) {
    const header = `customer,dimension,timestamp,${fieldOf(usage[0][1])}`;
    const rows = usage.map((row) => `tenant,units,${row.join(',')}`);
    const file = fileWith('usage.csv', [header, ...rows].join('\n'));
    expect(await cli(['usage', 'import', file, '--url', url])).toMatchObject({ code: 0 });
  },
  async 'recorded through the client'(url, usage) {
    const recorder = new StallkeeperClient({ url }).usage.recorder();
    for (const [timestamp, value] of usage)
      recorder.record({ customer: 'tenant', dimension: 'units', timestamp, [fieldOf(value)]: value });
    await recorder.close();
  },
};

/** Hands over each day's usage at 15 past the second hour after its last event, and bills it. */
async function billed({ dimension, order, usage }, send) {
  const { backend } = await selling({ units: dimension }, order);
  const url = await serveBackend(backend);
  for (const ofDay of Map.groupBy(usage, ([time]) => time.slice(0, 10)).values()) {
    const last = new Date(ofDay.at(-1)[0]);
    await skipTo(backend, new Date(last.setUTCHours(last.getUTCHours() + 2, 15)).toISOString());
    await send(url, ofDay);
    await backend.advance(10);
  }
  return { backend, url };
}

describe.each(Object.entries(SENDERS))('usage that is %s', (_how, send) => {
  test.each(MODELS)('is billed by $model', async (model) => {
    const { backend } = await billed(model, send);
    const taken = backend.billed().filter(({ charged }) => charged);
    expect(Object.fromEntries(taken.map(({ hour, quantity }) => [hour.slice(5, 13), quantity]))).toEqual(
      model.billed,
    );
  });
});

describe('records explain', () => {
  /** The text of each record, oldest first, with single spaces. */
  async function explained(backend) {
    const url = await serveBackend(backend);
    const texts = [];
    for (const { id } of await backend.records({ customer: 'tenant' }))
      texts.push((await cli(['records', 'explain', id, '--url', url])).stdout.replace(/ +/g, ' '));
    return texts;
  }

  async function explainedAfter(model) {
    const { backend } = await selling({ units: model.dimension }, model.order);
    for (const [time, value] of model.usage) {
      await skipTo(backend, time);
      await backend.usage({ dimension: 'units', [fieldOf(value)]: value });
      await backend.advance(10);
    }
    await settle(backend, 100);
    return explained(backend);
  }

  const ofModel = (name) => explainedAfter(MODELS.find(({ model }) => model === name));

  test('says that a level stood from before', async () => {
    const [reported, lowered, idle] = await ofModel('level');
    expect(reported).not.toMatch(/In the hour of/);
    expect(lowered).toMatch(/\+ 10 added to the hour's highest level.*T11:30:00Z 4 /s);
    expect(lowered).toContain(`In the hour of ${at('11:00')}, a level of 10 stood from before.`);
    expect(idle).toMatch(/= 4 which.*reported earlier stands/s);
  });

  test("tells a level that opens a day from one that raises the day's", async () => {
    const [, raised, opening] = await explainedAfter({
      dimension: { aggregate: 'level', period: 'day' },
      usage: [
        [at('10:10'), 10],
        [at('11:30'), 12],
        [at('00:30', 19), 4],
      ],
    });
    expect(raised).toContain("the day's highest level rose from 10 to 12. Only the rise counts here.");
    expect(opening).toContain(`In the hour of ${at('00:00', 19)}, a level of 12 stood from before.`);
  });

  test('does not call the events of a free level expired', async () => {
    const [, idle] = await explainedAfter({
      dimension: { aggregate: 'level', included: 10 },
      usage: [[at('10:30'), 4]],
    });
    expect(idle).toMatch(/- 4 of that, included for free.*reported earlier stands/s);
  });

  test('says that only new keys count', async () => {
    const [, second] = await ofModel('unique');
    expect(second).toMatch(/\+ 1 added to the month's count of distinct keys.*"ann".*"cy"/s);
    expect(second).toContain('only the keys that are new in the month count, once each');
  });

  test("says how far a period's peak rose", async () => {
    const [first, raised, nextDay] = await ofModel('period');
    expect(raised).toMatch(/\+ 3 added to the day's peak.*the day's peak rose from 5 to 8\./s);
    expect(first + nextDay).not.toContain('rose from');
    expect(nextDay).toContain('= 6 which makes 6 billed units');
  });

  test('takes off what is included, in each month', async () => {
    expect(await ofModel('included')).toEqual(
      [
        /\+ 8 used .*\n - 8 of that, included for free\n = 0 /,
        /\+ 8 used .*\n - 2 of that, included for free\n = 6 /,
        /\+ 11 used .*\n - 10 of that, included for free\n = 1 /,
      ].map((sum) => expect.stringMatching(sum)),
    );
  });

  test("takes off what the contract covers, in each of the term's months", async () => {
    expect(await ofModel('overagePeriod')).toEqual(
      [
        /\+ 8 used .*\n - 8 of that, covered by the buyer's contract\n = 0 /,
        /\+ 8 used .*\n - 2 of that, covered by the buyer's contract\n = 6 /,
        /\+ 13 used .*\n - 10 of that, covered by the buyer's contract\n = 3 /,
      ].map((sum) => expect.stringMatching(sum)),
    );
  });

  test("says why a peak is owed that is below the trial's", async () => {
    const { backend, use, aws, agreement } = await selling(
      { units: { aggregate: 'max', period: 'month' } },
      { freeTrial: true },
    );
    await use(10);
    await settle(backend);
    aws.convert(agreement);
    await settle(backend);
    await use(8, { id: 'paid-report' });
    await settle(backend);
    const text = (await explained(backend)).at(-1);
    expect(text).toContain(
      "+ 8 of the month's peak so far, owed now that a trial or a contract no longer covers it",
    );
    expect(text).toContain('paid-report');
  });

  test('does not call events expired that count for more after a void', async () => {
    const { backend, use } = await selling({ units: { aggregate: 'max', period: 'day' } });
    await use(5, { id: 'wrong' });
    await settle(backend);
    await use(8);
    await settle(backend);
    await backend.void({ events: [{ id: 'wrong' }] });
    await settle(backend);
    expect((await explained(backend)).join('\n')).toMatch(/an earlier record lists them/);
  });

  test('tells a trial from a dimension without a price', async () => {
    const order = { freeTrial: true, pricedDimensions: ['priced'] };
    const { backend, use, aws, agreement } = await selling({ priced: {}, unpriced: {} }, order);
    await use(500);
    await settle(backend);
    aws.convert(agreement);
    await settle(backend);
    await use(7);
    await use(300, { dimension: 'unpriced' });
    await settle(backend);
    expect(await backend.records({ customer: 'tenant' })).toMatchObject([
      { quantity: '500', charged: false, notChargedBecause: 'free_trial' },
      { quantity: '7', charged: true, notChargedBecause: null },
      { quantity: '300', charged: false, notChargedBecause: 'unpriced' },
    ]);
    expect((await explained(backend)).map((text) => /Worth: (.*)/.exec(text)[1])).toEqual([
      'Nothing. It lies in a free trial, in which AWS does not charge.',
      '~7.00 USD',
      "Nothing. The buyer's agreement has no price for this dimension.",
    ]);
  });
});

import { expect, it } from 'vitest';
import { ingest } from '../../../shared/billing/metering/ingest/ingest.ts';
import { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { at } from '../../billing/metering/support.ts';
import { charged, selling, settle } from '../../billing/support.ts';
import { listen, recorderOf } from './support.ts';

const seen = (key, more) => ({
  customer: 'tenant',
  dimension: 'users',
  key,
  timestamp: at('10:00'),
  ...more,
});

async function counting() {
  const { backend } = await selling({ users: { aggregate: 'unique' } });
  const statuses = [];
  async function answer(events) {
    const results = await backend.run((ports) => ingest(ports, { events }));
    statuses.push(...results.map(({ status }) => status));
    return [200, { results }];
  }
  return { backend, statuses, answer };
}

it('send takes events with a key', async () => {
  const { backend, statuses, answer } = await counting();
  const { usage } = new StallkeeperClient({
    url: await listen(({ body }) => answer(JSON.parse(body).events)),
  });
  await usage.send([seen('ann', { id: '1' }), seen('ann', { id: '2' }), seen('bob', { id: '3' })]);
  await settle(backend);
  expect([statuses, charged(backend)]).toEqual([['accepted', 'accepted', 'accepted'], 2]);
});

it('a recorded key event can be stored as JSON and recorded again, and counts once', async () => {
  const { backend, statuses, answer } = await counting();
  const { recorder, errors } = await recorderOf(answer);
  const event = recorder.record(seen('ann'));
  const stored = JSON.parse(JSON.stringify(event));
  expect(stored).toEqual({ ...seen('ann'), id: event.id });
  for (const again of [stored, event]) {
    await recorder.flush();
    recorder.record(again);
  }
  await recorder.flush();
  await settle(backend);
  expect([statuses, errors, charged(backend)]).toEqual([['accepted', 'duplicate', 'duplicate'], [], 1]);
});

it('the recorder refuses a key beside a quantity, and an empty key', async () => {
  const { recorder } = await recorderOf();
  expect(() => recorder.record(seen('ann', { quantity: 5 }))).toThrow('cannot go with key');
  expect(() => recorder.record(seen(''))).toThrow('key');
});

import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { acme, Backend } from '../support/backend.ts';
import { read } from './blocks.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

const recipes = read('docs/guides/pricing.md')
  .split(/^## /m)
  .slice(1)
  .map((section) => ({
    title: section.split('\n')[0],
    settings: parse(/^```yaml\n(.*?)^```/ms.exec(section)[1]),
    events: JSON.parse(/^```json\n(.*?)^```/ms.exec(section)[1]).events,
    entitlements: parse(/the contract grants `(.*?)`/.exec(section)?.[1] ?? '') ?? undefined,
    bill: [...section.matchAll(/^\| ([\d-]{10}) (\d\d:00) \| (\d+) \|/gm)].map(([, day, time, quantity]) => ({
      hour: Date.parse(`${day}T${time}Z`),
      quantity,
    })),
  }));

it('the pricing page has eight recipes, each with a bill', () => {
  expect(recipes.filter(({ bill }) => bill.length > 0)).toHaveLength(8);
});

it.each(recipes)('"$title" bills what the page says', async ({ settings, events, entitlements, bill }) => {
  const backend = new Backend({ config: acme(settings), now: '2027-01-01T00:00:00Z' });
  await backend.onboard('tenant-1', { entitlements });
  await backend.advance(10);

  // The schedules run only once the hours in question have closed, and a day later, when nothing more may be due.
  const hours = [
    ...events.map(({ timestamp }) => Math.floor(Date.parse(timestamp) / HOUR) * HOUR),
    ...bill.map(({ hour }) => hour),
  ];
  const steps = [
    ...events.map((event) => ({ at: Date.parse(event.timestamp), run: () => backend.usage(event) })),
    ...[...new Set(hours), Math.max(...hours) + 24 * HOUR].map((hour) => ({
      at: hour + 68 * MINUTE,
      run: () => backend.advance(4),
    })),
  ];
  for (const { at, run } of steps.sort((a, b) => a.at - b.at)) {
    await backend.advance(Math.max(0, at - backend.clock.now()) / MINUTE, { skipSchedules: true });
    await run();
  }

  expect(backend.billed().map(({ hour, quantity }) => ({ hour: Date.parse(hour), quantity }))).toEqual(bill);
  expect(await backend.summary()).toMatchObject([{ pending: '0', unbillable: '0', credit: '0' }]);
});

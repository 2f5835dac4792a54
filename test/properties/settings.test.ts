import fc from 'fast-check';
import { expect, it } from 'vitest';
import { paid, selling, settle, skip } from '../billing/support.ts';
import { referenceBill } from '../reference/biller.ts';
import { acme } from '../support/backend.ts';

const HOUR_BEGINS = Date.parse('2026-12-18T10:00:00Z');

const settingsOf = (aggregate) =>
  fc.record(
    {
      aggregate: fc.constant(aggregate),
      included: fc.integer({ min: 1, max: aggregate === 'sum' ? 20 : 4 }),
      overageOf: fc.constantFrom('pack', 'spare'),
    },
    { requiredKeys: ['aggregate'], noNullPrototype: true },
  );

/** Events of one hour in order of arrival, each under one of three settings. From `lateFrom` on they come late. */
const hours = fc.constantFrom('sum', 'sum', 'unique').chain((aggregate) =>
  fc.record({
    settings: fc.array(settingsOf(aggregate), { minLength: 3, maxLength: 3 }),
    events: fc.uniqueArray(
      fc.record({
        minute: fc.integer({ min: 1, max: 40 }),
        size: fc.integer({ min: 1, max: 9 }),
        under: fc.nat(2),
      }),
      { selector: ({ minute }) => minute, minLength: 3, maxLength: 7 },
    ),
    lateFrom: fc.nat(7),
  }),
);

it('an hour owes what the reference says, however settings and late events are mixed in it', () =>
  fc.assert(
    fc.asyncProperty(hours, async ({ settings, events, lateFrom }) => {
      const { backend, aws } = await selling(
        { gb: { overageOf: 'pack' } },
        { entitlements: { pack: 8, spare: 2 } },
      );
      await skip(backend, 45);
      const sent = [];
      for (const [index, { minute, size, under }] of events.entries()) {
        if (index === lateFrom) await settle(backend, 30);
        const time = HOUR_BEGINS + minute * 60_000;
        const measure = settings[under].aggregate === 'sum' ? { quantity: size } : { key: `user-${size}` };
        backend.reconfigure(acme({ dimensions: { gb: settings[under] } }));
        await backend.usage({ dimension: 'gb', timestamp: new Date(time).toISOString(), ...measure });
        sent.push({ dimension: 'gb', time, settings: settings[under], ...measure });
      }
      await settle(backend);

      const now = backend.clock.now();
      const { gb } = referenceBill({ history: aws.history(), identity: 'license', now, events: sent });
      expect(String(await paid(backend))).toBe(`${gb.owed}`);
    }),
    { seed: 1, numRuns: 40, endOnFailure: true },
  ));

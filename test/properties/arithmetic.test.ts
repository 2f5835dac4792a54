import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { addWeight, allocate } from '../../shared/base/allocations.ts';
import { collect } from '../../shared/base/collections.ts';
import { ONE, parseQuantity, sum, toDecimal, toMicros } from '../../shared/base/quantity.ts';
import { safeSpelling } from '../../shared/base/tag-spelling.ts';
import { MAX_BYTES, packCalls } from '../../shared/billing/metering/send/packing.ts';

fc.configureGlobal({ seed: 20261218, numRuns: 300 });
const micros = (max) => fc.bigInt({ min: 0n, max });

describe('quantities', () => {
  it("survive being written and read, in AWS's spelling", () =>
    fc.assert(
      fc.property(micros(10n ** 26n - 1n), (amount) => {
        expect(toDecimal(amount)).toMatch(/^(0|[1-9]\d*)(\.\d{0,5}[1-9])?$/);
        expect([toMicros(toDecimal(amount)), parseQuantity(toDecimal(amount))]).toEqual([amount, amount]);
      }),
    ));

  it('are exact as JSON numbers of up to 15 digits', () =>
    fc.assert(
      fc.property(micros(10n ** 15n - 1n), (amount) => parseQuantity(Number(toDecimal(amount))) === amount),
    ));

  it('shed the noise of a float sum', () =>
    fc.assert(
      fc.property(fc.array(micros(10n ** 11n), { maxLength: 20 }), (amounts) => {
        const floatSum = amounts.reduce((total, amount) => total + Number(toDecimal(amount)), 0);
        expect(parseQuantity(floatSum)).toBe(sum(amounts));
      }),
    ));

  it('refuse a seventh place and a minus sign', () =>
    fc.assert(
      fc.property(
        fc.nat(99_999),
        fc.nat(999_999),
        fc.integer({ min: 1, max: 9 }),
        (whole, places, seventh) => {
          const text = `${whole}.${String(places).padStart(6, '0')}${seventh}`;
          expect([text, Number(text), `-${text}`, -Number(text)].map(parseQuantity)).toEqual([
            'too-precise',
            'too-precise',
            'negative',
            'negative',
          ]);
        },
      ),
    ));
});

describe('allocations', () => {
  const usage = fc.array(
    fc.tuple(fc.option(fc.string({ unit: 'binary', minLength: 1, maxLength: 4 })), micros(10n ** 12n)),
  );

  it('add up to the quantity, each within a step of its share', () =>
    fc.assert(
      fc.property(usage, micros(10n ** 6n), fc.constantFrom(1n, ONE), (events, steps, step) => {
        const weights = new Map();
        for (const [team, amount] of events) addWeight(weights, team ? { team } : undefined, amount);
        const allocations = allocate(weights, steps * step, step);
        fc.pre(allocations.length > 0);
        expect(sum(allocations.map(({ quantity }) => toMicros(quantity)))).toBe(steps * step);
        expect(new Set(allocations.map(({ tags }) => tags.team)).size).toBe(allocations.length);
        for (const { quantity, tags } of allocations) {
          const share = (weights.get(JSON.stringify(tags)) * steps) / sum(weights.values());
          expect([share * step, (share + 1n) * step]).toContain(toMicros(quantity));
        }
      }),
    ));

  it('spell any two values safely and apart, and a safe one as it is', () => {
    const value = fc.string({ unit: 'binary', minLength: 1, maxLength: 400, size: 'medium' });
    fc.assert(
      fc.property(value, value, (a, b) => {
        expect(safeSpelling(a)).toMatch(/^[A-Za-z0-9 +\-=._:/@]{1,256}$/);
        expect(safeSpelling(safeSpelling(a))).toBe(safeSpelling(a));
        expect(safeSpelling(a)).not.toBe(safeSpelling(a + b));
      }),
    );
  });
});

describe('packing', () => {
  const recordsOf = (bytes) =>
    fc.array(fc.record({ group: fc.constantFrom('a', 'b', 'c'), bytes, urgent: fc.constant(false) }), {
      maxLength: 200,
      size: 'max',
    });

  it('puts each record in one call that AWS takes, in order within its group', () =>
    fc.assert(
      fc.asyncProperty(
        recordsOf(fc.oneof(fc.integer({ min: 100, max: 900_000 }), fc.constant(200))),
        async (records) => {
          const calls = await collect(packCalls(records));
          for (const call of calls) {
            expect(call.length).toBeLessThanOrEqual(25);
            expect(new Set(call.map(({ group }) => group)).size).toBe(1);
            expect(call.reduce((total, { bytes }) => total + bytes, 0)).toBeLessThanOrEqual(MAX_BYTES);
          }
          expect(Map.groupBy(calls.flat(), ({ group }) => group)).toEqual(
            Map.groupBy(records, ({ group }) => group),
          );
        },
      ),
      { numRuns: 100 },
    ));

  it('uses the fewest calls for small records', () =>
    fc.assert(
      fc.asyncProperty(recordsOf(fc.constant(200)), async (records) => {
        const groups = [...Map.groupBy(records, ({ group }) => group).values()];
        const fewest = groups.reduce((count, { length }) => count + Math.ceil(length / 25), 0);
        expect(await collect(packCalls(records))).toHaveLength(fewest);
      }),
      { numRuns: 100 },
    ));

  it('sends every urgent record before a call that has none', () =>
    fc.assert(
      fc.asyncProperty(recordsOf(fc.constant(200)), fc.nat(60), async (records, urgentCount) => {
        const byDeadline = records.map((record, index) => ({ ...record, urgent: index < urgentCount }));
        const urgency = (await collect(packCalls(byDeadline))).map((call) =>
          Number(call.some(({ urgent }) => urgent)),
        );
        expect(urgency).toEqual(urgency.toSorted().reverse());
      }),
      { numRuns: 100 },
    ));
});

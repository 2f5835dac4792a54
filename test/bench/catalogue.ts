import assert from 'node:assert/strict';
import { Fleet } from '../publishing/targets/retail/fleet.ts';
import { inUs } from '../publishing/targets/retail/seller.ts';
import { atMost, row, same } from './rows.ts';

const SKUS = 10_000;
const TARGET = 4;
/** One preview a second, and five minutes for the last submission. */
const LEAST_SECONDS = SKUS + 300;

export async function catalogue() {
  const lone = new Fleet();
  const othersAlone = await lone.secondsForOthers();
  await lone.secondsFor('one', inUs());

  const fleet = new Fleet();
  const start = fleet.clock.now();
  await fleet.acceptCatalogue(SKUS);
  await fleet.runUntil(() => fleet.countCalls() > 100);
  const others = await fleet.secondsForOthers();
  await fleet.runUntil(() => fleet.published.length === SKUS + 2);
  const seconds = (fleet.clock.now() - start) / 1000;
  assert.equal(fleet.amazon.listings.length, SKUS);
  assert.ok(fleet.published.every(({ type }) => type === 'Publication Succeeded'));

  const calls = fleet.countCalls();
  return [
    row('Reads for a lone SKU', 'reads', lone.countCalls('GET'), TARGET, atMost(1)),
    row('10,000 SKUs: reads for each', 'reads', fleet.countCalls('GET') / SKUS, TARGET, atMost(1)),
    row('10,000 SKUs: all calls for each', 'calls', calls / SKUS, TARGET, atMost(1)),
    row('10,000 SKUs: not throttled, of all calls', 'calls', calls - fleet.amazon.throttled, calls, same),
    row('10,000 SKUs: time, against the least that Amazon allows', 's', seconds, LEAST_SECONDS, atMost(1.2)),
    row('A listing and an offer among 10,000 SKUs, against alone', 's', others, othersAlone, atMost(1)),
  ];
}

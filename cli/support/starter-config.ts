import { readFile } from 'node:fs/promises';
import type { BillingInput } from '../../shared/billing/settings.ts';

const SAMPLE = new URL('../../examples/stallkeeper.config.json', import.meta.url);
/** Above an ordinary busy day, and far below a retry storm. */
const HOLD_SPIKES = 10;
/** In billed units an hour. It guards a customer's first day, when there is no history to compare with. */
const HOLD_ABOVE = 10_000;

/** The sample product with both limits on, as a new seller should start. */
export async function starterConfig(): Promise<BillingInput> {
  const sample: BillingInput = JSON.parse(await readFile(SAMPLE, 'utf8'));
  const products = sample.products.map(({ dimensions = {}, ...product }) => ({
    ...product,
    holdSpikes: HOLD_SPIKES,
    dimensions: Object.fromEntries(
      Object.entries(dimensions).map(([key, dimension]) => [key, { ...dimension, holdAbove: HOLD_ABOVE }]),
    ),
  }));
  return { ...sample, products };
}

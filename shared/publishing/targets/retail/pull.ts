import { distinct } from '../../../base/collections.ts';
import { describeIssues, quoted } from '../../../base/input/schema.ts';
import { Refusal } from '../../../base/refusal.ts';
import { statedForm } from './attributes.ts';
import { isCountry } from './marketplaces.ts';
import { RETAIL_KIND, skuSchema } from './schema.ts';
import type { RetailPorts } from './step.ts';

/** Takes a SKU, for every configured marketplace, or `US,DE:SKU` for some. */
export async function pullRetail({ api, settings }: RetailPorts, id: string): Promise<unknown> {
  const [, prefix = '', rest = ''] = /^([A-Z,]+):(.+)$/s.exec(id) ?? [];
  const codes = prefix.split(',');
  const [countries, sku] = codes.every(isCountry)
    ? [distinct(codes), rest]
    : [settings.accounts.flatMap(({ marketplaces }) => marketplaces), id];
  const { error } = skuSchema.safeParse(sku);
  if (error) throw new Refusal('invalid_request', describeIssues(error, 'The SKU').join(' '));

  const found = await Promise.all(
    countries.map(async (country) => {
      const item = await api.get({ country, sku });
      if (!item) return [];
      return [
        [country, { productType: item.productType ?? 'PRODUCT', attributes: statedForm(item.attributes) }],
      ];
    }),
  );
  if (found.flat().length === 0) {
    throw new Refusal('entity_not_found', `There is no SKU ${quoted(sku)} in ${countries.join(', ')}.`);
  }
  return { kind: RETAIL_KIND, sku, marketplaces: Object.fromEntries(found.flat()) };
}

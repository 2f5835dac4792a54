import { quoted } from '../../../base/input/schema.ts';
import type { Circumstances, DocumentKind, Path, Problem } from '../../pipeline/document.ts';
import { STOCK } from './attributes.ts';
import { idOf, MARKETPLACES } from './marketplaces.ts';
import { RETAIL_KIND, type RetailDocument, retailSchema, type Wanted, wantedBy } from './schema.ts';
import type { RetailInput } from './settings.ts';

const USUAL_SKU_LENGTH = 40;

export const retailKind: DocumentKind<RetailInput> = {
  name: RETAIL_KIND,
  setting: 'retail',
  validate,
  entitiesOf: (document) => wantedBy(retailSchema.parse(document)).map((wanted) => `retail:${idOf(wanted)}`),
  bulkGroupOf: (document) => retailSchema.parse(document).sku,
};

/** Where the document states an attribute for a marketplace, or where it would. */
export function pathTo(
  { marketplaces, attributes = {} }: RetailDocument,
  { country }: Wanted,
  name: string,
): Path {
  const isShared =
    Object.hasOwn(attributes, name) && !Object.hasOwn(marketplaces[country]?.attributes ?? {}, name);
  return isShared ? ['attributes', name] : ['marketplaces', country, 'attributes', name];
}

function error(path: Path, message: string): Problem {
  return { severity: 'error', path, message };
}

function validate(input: unknown, { settings }: Circumstances<RetailInput>): Problem[] {
  const { data: document, error: failure } = retailSchema.safeParse(input);
  if (!document) {
    return failure.issues.map((issue) => {
      const message = (issue.code === 'invalid_key' && issue.issues[0]?.message) || issue.message;
      return error(issue.path as Path, `This ${message}`);
    });
  }
  const all = wantedBy(document);
  const problems = all.flatMap((wanted) => (wanted.deleted ? [] : problemsIn(document, wanted)));
  if (all.length === 0) problems.push(error(['marketplaces'], 'Name a marketplace, such as US: {}.'));
  if ([...document.sku].length > USUAL_SKU_LENGTH) {
    const message = `Amazon may refuse a new SKU of more than ${USUAL_SKU_LENGTH} characters.`;
    problems.push({ severity: 'warning', path: ['sku'], message });
  }
  const accounts = settings?.accounts;
  for (const { country } of all) {
    if (!accounts || accounts.some(({ marketplaces }) => marketplaces.includes(country))) continue;
    problems.push(
      error(
        ['marketplaces', country],
        `No account sells in ${country}. Add it to publishing.retail.accounts.`,
      ),
    );
  }
  return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()];
}

function problemsIn(document: RetailDocument, wanted: Wanted): Problem[] {
  const { country, productType, attributes, restock } = wanted;
  const here = ['marketplaces', country];
  const { id } = MARKETPLACES[country];
  const problems: Problem[] = [];
  if (!productType) problems.push(error(here, 'Give a productType, here or at the top of the document.'));
  if (restock && !attributes[STOCK]?.some(({ quantity }) => quantity !== undefined)) {
    problems.push(error([...here, 'restock'], `There is no quantity to send. State one in ${STOCK}.`));
  }
  for (const [name, entries] of Object.entries(attributes)) {
    for (const [index, entry] of (entries ?? []).entries()) {
      const fault = (field: string, message: string): void => {
        problems.push(error([...pathTo(document, wanted, name), index, field], message));
      };
      const { marketplace_id: given = id, fulfillment_channel_code: channel, quantity = 0 } = entry;
      if (given !== id)
        fault('marketplace_id', `${quoted(given)} is not ${country}, which is ${id}. Leave it out.`);
      if (name !== STOCK) continue;
      if (typeof channel !== 'string')
        fault('fulfillment_channel_code', 'Name the channel, such as DEFAULT.');
      if (!Number.isSafeInteger(quantity) || Number(quantity) < 0) {
        fault('quantity', `This must be a whole number, zero or more, not ${quoted(quantity)}.`);
      }
    }
  }
  return problems;
}

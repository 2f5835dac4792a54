import type { Guard } from '../../../api/publication-states.ts';
import { digest } from '../../../base/digest.ts';
import type { Problem } from '../../pipeline/document.ts';
import { sortedJson } from '../../pipeline/sorted-json.ts';
import type { Plan } from '../../pipeline/target.ts';
import type { Item, Submission, Write } from './api.ts';
import { type AttributeChange, changesBetween, OFFER, STOCK, statedForm } from './attributes.ts';
import { type Issue, isError, issueKey, issueText } from './issues.ts';
import { pathTo } from './kind.ts';
import { idOf, MARKETPLACES } from './marketplaces.ts';
import { type RetailDocument, type Wanted, wantedBy } from './schema.ts';
import { entityAt, type RetailPorts, type RetailStep, readJournal } from './step.ts';

type Work = Pick<Plan<RetailStep>, 'differences' | 'steps' | 'problems'>;

const NOTHING: Work = { differences: [], steps: [], problems: [] };

export async function planRetail(ports: RetailPorts, document: RetailDocument): Promise<Plan<RetailStep>> {
  const parts = await Promise.all(
    wantedBy(document).map(async (wanted) => {
      const item = await ports.api.get(wanted);
      const work = wanted.deleted ? deletion(wanted, item) : await update(ports, document, wanted, item);
      return { ...work, wanted, item };
    }),
  );
  return {
    differences: parts.flatMap(({ differences }) => differences),
    steps: parts.flatMap(({ steps }) => steps),
    problems: parts.flatMap(({ problems }) => problems),
    basis: Object.fromEntries(parts.map(({ wanted, item }) => [idOf(wanted), revisionOf(item)])),
    entities: parts.flatMap(({ wanted, item }) => (item ? entityAt(wanted) : [])),
  };
}

/** Amazon has no revisions. Sales do not count as a change. */
function revisionOf(item: Item | undefined): string {
  return item ? digest([sortedJson(statedForm(item.attributes))], 12) : 'absent';
}

function deletion({ country, sku }: Wanted, item: Item | undefined): Work {
  if (!item) return NOTHING;
  const request: RetailStep = { country, sku, write: { method: 'DELETE' }, expected: {}, knownErrors: [] };
  return {
    differences: [{ path: `marketplaces.${country}`, before: sku }],
    steps: [{ summary: `Delete ${sku} in ${country}`, request, needs: ['deletions'] }],
    problems: [],
  };
}

async function update(
  { api, notes }: RetailPorts,
  document: RetailDocument,
  wanted: Wanted,
  item: Item | undefined,
): Promise<Work> {
  const { country, sku, attributes } = wanted;
  const isSpent = wanted.restock && (await readJournal(notes, wanted)).restocks.includes(wanted.restock);
  const restock = isSpent ? undefined : wanted.restock;
  const sendsStock = !item || restock !== undefined;
  const changes = changesBetween(item?.attributes ?? {}, attributes, MARKETPLACES[country], sendsStock);
  const remarks = item ? remarksOn(document, wanted, item, sendsStock) : [];
  if (item && changes.length === 0) return { ...NOTHING, problems: remarks };

  const write = writeFor(wanted, changes, item);
  const names = changes.map(({ name }) => name);
  const request: RetailStep = {
    country,
    sku,
    write,
    expected: Object.fromEntries(Object.entries(attributes).filter(([name]) => names.includes(name))),
    knownErrors: item?.issues.filter(isError).map(issueKey) ?? [],
    updatedAt: item?.updatedAt,
    before: item && { attributes: { [STOCK]: item.attributes[STOCK] ?? [] }, stock: item.stock },
    restock,
  };
  const summary = item ? `Change ${names.join(', ')} of ${sku} in ${country}` : `Create ${sku} in ${country}`;
  return {
    differences: changes.map(({ name, before, after }) => ({
      path: `marketplaces.${country}.attributes.${name}`,
      before,
      after,
    })),
    steps: [{ summary, request, needs: item ? guardsFor(changes) : [] }],
    problems: [...previewProblems(document, wanted, await api.preview(wanted, write)), ...remarks],
  };
}

/** A put replaces the whole listing and its stock, so it is only for a new one. */
function writeFor(
  { productType, requirements }: Wanted,
  changes: readonly AttributeChange[],
  item: Item | undefined,
): Write & { body: object } {
  if (item)
    return { method: 'PATCH', body: { productType, patches: changes.flatMap(({ patches }) => patches) } };
  const attributes = Object.fromEntries(changes.map(({ name, after = [] }) => [name, after]));
  return { method: 'PUT', body: { productType, requirements, attributes } };
}

function guardsFor(changes: readonly AttributeChange[]): Guard[] {
  const guards: Guard[] = [];
  if (changes.some(({ name }) => name === OFFER)) guards.push('price-changes');
  if (changes.some(({ patches }) => patches.some(({ op }) => op === 'delete'))) guards.push('deletions');
  return guards;
}

function previewProblems(
  document: RetailDocument,
  wanted: Wanted,
  { status, issues }: Submission,
): Problem[] {
  const isInvalid = status === 'INVALID';
  const problems = issues.map(
    (issue): Problem => ({
      ...warningOf(document, wanted, issue, "Amazon's preview for"),
      severity: isInvalid && isError(issue) ? 'error' : 'warning',
    }),
  );
  if (!isInvalid || issues.some(isError)) return problems;
  const message = "Amazon's preview calls this invalid, and names no error.";
  return [...problems, { severity: 'error', path: ['marketplaces', wanted.country], message }];
}

function warningOf(document: RetailDocument, wanted: Wanted, issue: Issue, source: string): Problem {
  const [name] = issue.attributeNames ?? [];
  return {
    severity: 'warning',
    path: name ? pathTo(document, wanted, name) : ['marketplaces', wanted.country],
    message: `${source} ${wanted.country}, ${issue.severity} ${issue.code}: ${issueText(issue)}`,
  };
}

/** What is worth knowing of the live listing, and is not for the plan to change. */
function remarksOn(document: RetailDocument, wanted: Wanted, item: Item, sendsStock: boolean): Problem[] {
  const { country, productType, attributes } = wanted;
  const remarks = item.issues.map((issue) => warningOf(document, wanted, issue, 'The live listing in'));
  if (item.productType && productType !== 'PRODUCT' && item.productType !== productType) {
    const message = `Amazon files this under ${item.productType} in ${country}. Use that productType.`;
    remarks.push({ severity: 'warning', path: ['marketplaces', country], message });
  }
  for (const { fulfillment_channel_code: channel, quantity } of (!sendsStock && attributes[STOCK]) || []) {
    const sent = item.attributes[STOCK]?.find((entry) => entry.fulfillment_channel_code === channel);
    if (quantity === undefined || Number(sent?.quantity) === quantity) continue;
    const message = `The quantity of ${quantity} is not sent to ${country}, since it could restock sold units. To send it once, set a new restock label there.`;
    remarks.push({ severity: 'warning', path: pathTo(document, wanted, STOCK), message });
  }
  return remarks;
}

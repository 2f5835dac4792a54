import { quoted } from '../../../../base/input/schema.ts';
import { Refusal } from '../../../../base/refusal.ts';
import type { Problem, PublishingConfig } from '../../../pipeline/document.ts';
import type { Plan, Target } from '../../../pipeline/target.ts';
import { stopped } from '../findings.ts';
import type { CatalogInput } from '../settings.ts';
import { NAME_TAG } from './copies.ts';
import { textAt } from './fields.ts';
import { locate, notShown, type OtherProduct, readLive, type Whereabouts } from './find.ts';
import { planOf } from './plan.ts';
import { pulledListing } from './pull.ts';
import { type Live, listingOf, typeOf } from './read.ts';
import type { ListingRequest } from './requests.ts';
import type { Listing } from './schema.ts';
import { type StepPorts, stepRunner } from './steps.ts';
import { parseListing, unlisted } from './validate.ts';

export interface ListingPorts extends StepPorts {
  /** To report metered dimensions that a live product lacks, when the file alone does not show it. */
  readonly config?: PublishingConfig;
  readonly settings?: CatalogInput;
}

export function listingTarget(ports: ListingPorts): Target<ListingRequest> {
  return {
    ...stepRunner(ports),
    plan: async (document) => plan(ports, parseListing(document)),
    async pull(id) {
      const product = await ports.catalog.describeEntity(id);
      if (!product) throw new Refusal('entity_not_found', noSuchProduct(id));
      const type = typeOf(product);
      if (!type) {
        const message = `${id} is of type ${product.type}. Give the id of a SaaS, AMI or container product.`;
        throw new Refusal('invalid_request', message);
      }
      return pulledListing(type, await readLive(ports, product), ports.clock.now());
    },
  };
}

async function plan(ports: ListingPorts, wanted: Listing): Promise<Plan<ListingRequest>> {
  const { name = '' } = wanted;
  const {
    id,
    siblings,
    openSet,
    others = [],
  }: Whereabouts = wanted.id ? { id: wanted.id } : await locate(ports, name);
  if (openSet) {
    return stopped('name', `Change set ${openSet} is creating ${quoted(name)}. Try again when it has ended.`);
  }
  if (!id) return creationPlan(ports, wanted, others);
  const product = await ports.catalog.describeEntity(id);
  if (!product) return wanted.id ? stopped('id', noSuchProduct(id)) : stopped('name', notShown(name, id));
  const live = await readLive(ports, product, siblings);
  const mismatch = mismatchOf(wanted, live);
  if (mismatch) return mismatch;
  const planned = planOf(wanted, live, ports.clock.now(), ports.settings);
  return { ...planned, problems: [...planned.problems, ...unlistedLive(ports, wanted, live)] };
}

/** A product with the same title may be the one that is meant: made in the portal, or named otherwise. */
function creationPlan(
  { clock, settings }: ListingPorts,
  wanted: Listing,
  others: readonly OtherProduct[],
): Plan<ListingRequest> {
  const twins = others.filter(({ title }) => title !== undefined && title === wanted.information?.title);
  const unnamed = twins.find(({ name }) => name === undefined);
  if (unnamed) {
    return stopped(
      'name',
      `${unnamed.id} has this title already, and a product cannot be deleted. Add "id: ${unnamed.id}" to manage that one, or create this one under another title.`,
    );
  }
  const planned = planOf(wanted, undefined, clock.now(), settings);
  const doubts = twins.map(
    ({ id, name }): Problem => ({
      severity: 'warning',
      path: ['name'],
      message: `This creates a second product with the title of ${id}. To change that one, give its name, ${quoted(name)}.`,
    }),
  );
  return { ...planned, problems: [...planned.problems, ...doubts] };
}

/** A file that was copied from another product's must not overwrite that product. */
function mismatchOf(wanted: Listing, { product, tags }: Live): Plan<ListingRequest> | undefined {
  const [name, code] = [tags[NAME_TAG], textAt(product.details, 'Description.ProductCode')];
  if (typeOf(product) !== wanted.type) {
    return stopped('type', `${product.id} is of type ${product.type}, for good. Correct type, name or id.`);
  }
  if (wanted.name && name && name !== wanted.name) {
    return stopped(
      'name',
      `${product.id} is named ${quoted(name)}. Use that name, or remove id for a new product.`,
    );
  }
  if (wanted.productCode && wanted.productCode !== code) {
    return stopped('productCode', `AWS gave ${product.id} the code ${code}. Correct this, or remove it.`);
  }
  return undefined;
}

function unlistedLive({ config }: ListingPorts, wanted: Listing, live: Live): Problem[] {
  const { id, productCode, dimensions = [] } = listingOf(wanted.type, live);
  const reported = unlisted(wanted, config).map(({ message }) => message);
  const whole = { dimensions, ...wanted, id, productCode };
  return unlisted(whole, config).filter(({ message }) => !reported.includes(message));
}

function noSuchProduct(id: string): string {
  return `There is no product ${quoted(id)}. "stallkeeper entities" lists them.`;
}

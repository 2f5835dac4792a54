import { Refusal } from '../../../base/refusal.ts';
import { type Patch, STOCK } from './attributes.ts';
import { type Call, Connection } from './connection.ts';
import type { Issue } from './issues.ts';
import { type Address, type Country, MARKETPLACES } from './marketplaces.ts';
import type { Attributes } from './schema.ts';
import type { RetailAccountInput } from './settings.ts';
import type { Reply, Wire } from './wire.ts';

const READ = 'summaries,attributes,issues,fulfillmentAvailability,productTypes';

/** A listing in one marketplace. */
export interface Item {
  readonly productType?: string;
  readonly updatedAt?: string;
  readonly attributes: Attributes;
  readonly issues: readonly Issue[];
  /** What is left to sell. */
  readonly stock: readonly { readonly fulfillmentChannelCode: string; readonly quantity?: number }[];
}

export type Write =
  | {
      readonly method: 'PUT';
      readonly body: { productType?: string; requirements?: string; attributes: Attributes };
    }
  | { readonly method: 'PATCH'; readonly body: { productType?: string; patches: readonly Patch[] } }
  | { readonly method: 'DELETE'; readonly body?: undefined };

export interface Submission {
  readonly status: 'ACCEPTED' | 'VALID' | 'INVALID';
  readonly submissionId: string;
  readonly issues: readonly Issue[];
}

export interface ListingsApi {
  get(address: Address): Promise<Item | undefined>;
  /** Amazon's validation of a put or a patch. It changes nothing. */
  preview(address: Address, write: Write & { body: object }): Promise<Submission>;
  submit(address: Address, write: Write): Promise<Submission>;
}

interface ItemBody {
  readonly summaries?: readonly { marketplaceId: string; productType?: string; lastUpdatedDate?: string }[];
  readonly productTypes?: readonly { marketplaceId: string; productType?: string }[];
  readonly attributes?: Attributes;
  readonly issues?: readonly Issue[];
  readonly fulfillmentAvailability?: Item['stock'];
}

export function createListingsApi(wire: Wire, accounts: readonly RetailAccountInput[]): ListingsApi {
  const sellers = new Map<Country, { sellerId: string; connection: Connection }>();
  for (const { sellerId, secret, marketplaces } of accounts) {
    let connection: Connection | undefined;
    for (const country of marketplaces) {
      connection ??= new Connection(wire, MARKETPLACES[country].region, secret);
      sellers.set(country, { sellerId, connection });
    }
  }

  async function send(
    { country, sku }: Address,
    call: Omit<Call, 'path'>,
    query: Record<string, string> = {},
  ): Promise<Reply['body'] | undefined> {
    const seller = sellers.get(country);
    if (!seller) {
      throw new Refusal(
        'publishing_off',
        `No account sells in ${country}. Add it to publishing.retail.accounts.`,
      );
    }
    const search = new URLSearchParams({
      marketplaceIds: MARKETPLACES[country].id,
      issueLocale: 'en_US',
      ...query,
    });
    const path = `/listings/2021-08-01/items/${seller.sellerId}/${encodeURIComponent(sku)}?${search}`;
    const body = await seller.connection.call({ ...call, path });
    if (body && typeof body.sku !== 'string') throw new Error("Amazon's answer could not be read.");
    return body;
  }

  const submission = (body: unknown): Submission => ({ issues: [], ...(body as Omit<Submission, 'issues'>) });
  return {
    async get(address) {
      const body = await send(address, { method: 'GET' }, { includedData: READ });
      return body && itemIn(body, MARKETPLACES[address.country].id);
    },
    preview: async (address, write) =>
      submission(await send(address, { ...write, isPreview: true }, { mode: 'VALIDATION_PREVIEW' })),
    submit: async (address, write) => submission(await send(address, write)),
  };
}

/** An answer can hold entries of the account's other marketplaces. */
function itemIn(body: ItemBody, id: string): Item {
  const {
    summaries = [],
    productTypes = [],
    attributes = {},
    issues = [],
    fulfillmentAvailability = [],
  } = body;
  const isHere = ({ marketplaceId }: { marketplaceId: string }): boolean => marketplaceId === id;
  const own = Object.entries(attributes).map(
    ([name, entries]) => [name, entries.filter(({ marketplace_id = id }) => marketplace_id === id)] as const,
  );
  const held = Object.fromEntries(own.filter(([, entries]) => entries.length > 0));
  // Stock set outside this API may have no echo. Its channel exists all the same, and must not be replaced.
  const echoed = held[STOCK] ?? [];
  const unechoed = fulfillmentAvailability
    .map(({ fulfillmentChannelCode }) => ({ fulfillment_channel_code: fulfillmentChannelCode }))
    .filter(
      (channel) =>
        !echoed.some((entry) => entry.fulfillment_channel_code === channel.fulfillment_channel_code),
    );
  return {
    productType: [...productTypes, ...summaries].find(isHere)?.productType,
    updatedAt: summaries.find(isHere)?.lastUpdatedDate,
    attributes: unechoed.length > 0 ? { ...held, [STOCK]: [...echoed, ...unechoed] } : held,
    issues: issues.filter(({ marketplaceIds }) => !marketplaceIds?.length || marketplaceIds.includes(id)),
    stock: fulfillmentAvailability,
  };
}

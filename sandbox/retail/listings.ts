/** The four Listings Items operations on one SKU, over HTTP. */
import { randomUUID } from 'node:crypto';
import type * as z from 'zod/mini';
import type { Faults } from '../faults.ts';
import type { Operation, ServiceCall, ServiceReply, World } from '../service.ts';
import { HttpError } from '../service.ts';
import { issuesIn, patchSchema, putSchema } from './attributes.ts';
import { invalidInput, jsonReply } from './http.ts';
import type { Login } from './login.ts';
import type { Change, Listing, Place, Shelf } from './shelf.ts';
import { STORES } from './stores.ts';

const ROUTE = /^\/sellingpartnerapi-(na|eu|fe)\.amazon\.com\/listings\/2021-08-01\/items\/([^/]+)\/([^/]+)$/;
const BURST = 5;
const PREVIEWS_PER_SECOND = 1;

interface Surroundings {
  world: World;
  faults: Faults;
  login: Login;
  shelf: Shelf;
}

export class Listings {
  /** Calls refused for exceeding the rate. */
  throttled = 0;
  readonly #surroundings: Surroundings;
  readonly #buckets = new Map<string, { tokens: number; at: number }>();

  constructor(surroundings: Surroundings) {
    this.#surroundings = surroundings;
  }

  recognise(call: ServiceCall): Operation | undefined {
    if (!call.url.startsWith('/sellingpartnerapi-')) return undefined;
    return { needs: [], run: () => this.#answer(call) };
  }

  #answer(call: ServiceCall): ServiceReply | 'lost' {
    const { faults, shelf } = this.#surroundings;
    shelf.settle();
    try {
      const [path = '', search] = call.url.split('?');
      const query = new URLSearchParams(search);
      const place = this.#admit(call, path, query);
      const body = call.method === 'GET' ? this.#read(place, query) : this.#write(place, call, query);
      if (body.status === 'ACCEPTED' && faults.strikes('lostReplies')) return 'lost';
      return jsonReply(200, body, { 'x-amzn-ratelimit-limit': String(shelf.state.settings.callsPerSecond) });
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      return jsonReply(error.status, { errors: [{ code: error.code, message: error.message, details: '' }] });
    }
  }

  #admit({ method, headers }: ServiceCall, path: string, query: URLSearchParams): Place {
    const { faults, login, shelf } = this.#surroundings;
    const [, region, sellerId = '', encodedSku = ''] = ROUTE.exec(path) ?? [];
    const account = login.accountOf(headers['x-amz-access-token']);
    const stores = STORES.filter((it) => it.region === region && account?.marketplaces.includes(it.country));
    // An expired token, another region's and an unknown path all get the same answer.
    if (stores.length === 0 || account?.sellerId !== sellerId || faults.strikes('accessDenied')) {
      throw new HttpError(403, 'Unauthorized', 'Access to the resource is denied.');
    }
    const operation = `${region} ${sellerId} ${method}`;
    const hasRoom = (): boolean =>
      (!isPreview(method, query) || this.#hasRoom(`${operation} preview`, PREVIEWS_PER_SECOND)) &&
      this.#hasRoom(operation, shelf.state.settings.callsPerSecond);
    if (faults.strikes('throttle') || !hasRoom()) {
      throw new HttpError(429, 'QuotaExceeded', 'The quota for this operation is used up.');
    }
    if (faults.strikes('serverErrors')) throw new HttpError(500, 'InternalFailure', 'Something went wrong.');
    const store = stores.find(({ id }) => id === query.get('marketplaceIds'));
    if (!store) throw invalidInput('marketplaceIds must be one marketplace of this account.');
    try {
      return { sellerId, store, sku: decodeURIComponent(encodedSku) };
    } catch {
      throw invalidInput('The SKU is not properly encoded.');
    }
  }

  #hasRoom(operation: string, callsPerSecond: number): boolean {
    const now = this.#surroundings.world.elapsedMs();
    const { tokens, at } = this.#buckets.get(operation) ?? { tokens: BURST, at: now };
    const filled = Math.min(BURST, tokens + ((now - at) / 1000) * callsPerSecond);
    if (filled >= 1) this.#buckets.set(operation, { tokens: filled - 1, at: now });
    else this.throttled += 1;
    return filled >= 1;
  }

  #read(place: Place, query: URLSearchParams): Record<string, unknown> {
    const listing = this.#surroundings.shelf.find(place);
    if (!listing) throw new HttpError(404, 'NOT_FOUND', `There is no SKU ${place.sku} in ${place.store.id}.`);
    const included = (query.get('includedData') ?? 'summaries').split(',');
    const parts = Object.entries(partsOf(listing)).filter(([name]) => included.includes(name));
    return { sku: place.sku, ...Object.fromEntries(parts) };
  }

  #write(place: Place, call: ServiceCall, query: URLSearchParams): Record<string, unknown> {
    const { shelf } = this.#surroundings;
    const change = changeIn(call);
    const issues = shelf.check(place, change);
    const answer = { sku: place.sku, submissionId: randomUUID().replaceAll('-', ''), issues };
    if (issues.some(({ severity }) => severity === 'ERROR')) return { ...answer, status: 'INVALID' };
    if (isPreview(change.method, query)) return { ...answer, status: 'VALID' };
    shelf.accept(place, change, answer.submissionId);
    return { ...answer, status: 'ACCEPTED' };
  }
}

/** A delete has no preview, and ignores the parameter. */
function isPreview(method: string, query: URLSearchParams): boolean {
  return query.get('mode') === 'VALIDATION_PREVIEW' && (method === 'PUT' || method === 'PATCH');
}

function changeIn({ method, body }: ServiceCall): Change {
  if (method === 'PUT') return { method, ...parsed(putSchema, body) };
  if (method === 'PATCH') return { method, ...parsed(patchSchema, body) };
  if (method === 'DELETE') return { method };
  throw invalidInput(`${method} is not an operation.`);
}

function parsed<Body>(schema: z.ZodMiniType<Body>, body: Buffer): Body {
  try {
    return schema.parse(JSON.parse(body.toString()));
  } catch {
    throw invalidInput('The body does not fit the model.');
  }
}

function partsOf(listing: Listing): Record<string, unknown> {
  const { store, productType, attributes, stock, issues, requirements } = listing;
  const isSuppressed = issues.some(({ enforcements }) => enforcements);
  const isInStock = Object.values(stock).some((quantity) => quantity > 0);
  const summary = {
    marketplaceId: store.id,
    productType,
    status: isSuppressed ? [] : ['DISCOVERABLE', ...(isInStock ? ['BUYABLE'] : [])],
    itemName: attributes.item_name?.[0]?.value,
    createdDate: new Date(listing.createdAt).toISOString(),
    lastUpdatedDate: new Date(listing.updatedAt).toISOString(),
  };
  return {
    summaries: [summary],
    productTypes: [{ marketplaceId: store.id, productType }],
    attributes,
    issues: [...issues, ...issuesIn(attributes, requirements)],
    fulfillmentAvailability: Object.entries(stock).map(([fulfillmentChannelCode, quantity]) => ({
      fulfillmentChannelCode,
      quantity,
    })),
  };
}

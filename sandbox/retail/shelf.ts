/** The listings, and the submissions that Amazon has accepted and not yet processed. */
import { randomUUID } from 'node:crypto';
import type { Faults } from '../faults.ts';
import type { World } from '../service.ts';
import { HttpError } from '../service.ts';
import {
  type Attributes,
  completed,
  type Issue,
  issuesIn,
  OFFER,
  type Patch,
  patched,
  STOCK,
} from './attributes.ts';
import type { Store } from './stores.ts';

const MAX_PENDING = 10_000;
const MAX_RECEIVED = 1000;

export interface Place {
  sellerId: string;
  store: Store;
  sku: string;
}

export interface Listing extends Place {
  productType: string;
  requirements?: string;
  /** As sent, the quantity too. */
  attributes: Attributes;
  /** What is left to sell, by channel. */
  stock: Record<string, number>;
  /** Raised after processing, each until one of its attributes is sent again. */
  issues: Issue[];
  createdAt: number;
  updatedAt: number;
}

export type Change =
  | { method: 'PUT'; productType: string; requirements?: string; attributes: Attributes }
  | { method: 'PATCH'; productType: string; patches: Patch[] }
  | { method: 'DELETE' };

interface Settings {
  processingSeconds: number;
  notificationSeconds: number;
  /** Submissions are accepted and never processed. */
  dropSubmissions: boolean;
  callsPerSecond: number;
  /** Sellers mostly report that a replace of an offer keeps the fields that it omits, so that is the default. */
  replaceKeepsOfferFields?: boolean;
}

export interface ShelfState {
  settings: Settings;
  listings: Listing[];
  pending: { place: Place; change: Change; dueAt: number }[];
  notices: { place: Place; type: string; dueAt: number }[];
  /** The latest accepted submissions. */
  received: ({ submissionId: string; marketplace: string; sku: string } & Change)[];
}

export class Shelf {
  readonly state: ShelfState;
  readonly #world: World;
  readonly #faults: Faults;
  readonly #bus: string | undefined;
  readonly #byPlace: Map<string, Listing>;

  constructor(world: World, faults: Faults, state: ShelfState, notificationBus: string | undefined) {
    this.state = state;
    this.#world = world;
    this.#faults = faults;
    this.#bus = notificationBus;
    this.#byPlace = new Map(state.listings.map((listing) => [keyOf(listing), listing]));
  }

  find(place: Place): Listing | undefined {
    return this.#byPlace.get(keyOf(place));
  }

  /** What is found at once, in a preview and in a submission alike. */
  check(place: Place, change: Change): Issue[] {
    if (change.method === 'DELETE') return [];
    if (change.method === 'PUT') return issuesIn(change.attributes, change.requirements);
    const listing = this.find(place);
    return issuesIn(patched(listing?.attributes ?? {}, change.patches, place.store), listing?.requirements);
  }

  accept(place: Place, change: Change, submissionId: string): void {
    const { pending, received, settings } = this.state;
    if (pending.length >= MAX_PENDING) throw new HttpError(503, 'ServiceUnavailable', 'Too much is waiting.');
    const submission = { submissionId, marketplace: place.store.country, sku: place.sku, ...change };
    if (received.push(submission) > MAX_RECEIVED) received.shift();
    if (settings.dropSubmissions) return;
    pending.push({
      place,
      change: settings.replaceKeepsOfferFields === false ? change : keepingOfferFields(change),
      dueAt: this.#world.now() + settings.processingSeconds * 1000,
    });
  }

  settle(): void {
    const { state } = this;
    const isDue = ({ dueAt }: { dueAt: number }): boolean => dueAt <= this.#world.now();
    for (const { place, change, dueAt } of state.pending.filter(isDue)) this.process(place, change, dueAt);
    state.pending = state.pending.filter((it) => !isDue(it));
    for (const { place, type } of state.notices.filter(isDue)) this.#announce(place, type);
    state.notices = state.notices.filter((it) => !isDue(it));
  }

  process(place: Place, change: Change, at: number): void {
    const old = this.find(place);
    if (old) this.state.listings = this.state.listings.filter((listing) => listing !== old);
    this.#byPlace.delete(keyOf(place));
    const next = change.method === 'DELETE' ? undefined : changed(place, old, change, at);
    if (next) {
      this.state.listings.push(next);
      this.#byPlace.set(keyOf(place), next);
    }
    // An edit that leaves the status as it was is not announced.
    if (!old !== !next) this.notify(place, 'LISTINGS_ITEM_STATUS_CHANGE', at);
    else if (old?.issues.length !== next?.issues.length)
      this.notify(place, 'LISTINGS_ITEM_ISSUES_CHANGE', at);
  }

  notify({ sellerId, store, sku }: Place, type: string, at: number): void {
    const { notices, settings } = this.state;
    if (!this.#bus || notices.length >= MAX_PENDING) return;
    notices.push({ place: { sellerId, store, sku }, type, dueAt: at + settings.notificationSeconds * 1000 });
  }

  #announce({ sellerId, store, sku }: Place, type: string): void {
    if (!this.#bus || this.#faults.strikes('lostEvents')) return;
    const time = new Date(this.#world.now()).toISOString();
    const Payload = { SellerId: sellerId, MarketplaceId: store.id, Sku: sku };
    const detail = { NotificationVersion: '1.0', NotificationType: type, EventTime: time, Payload };
    const envelope = { version: '0', id: randomUUID(), account: this.#world.accountId, region: 'us-east-1' };
    this.#world.putEvent(
      { ...envelope, source: this.#bus, 'detail-type': type, time, resources: [], detail },
      this.#bus,
    );
  }
}

function keyOf({ sellerId, store, sku }: Place): string {
  return `${sellerId} ${store.id} ${sku}`;
}

function keepingOfferFields(change: Change): Change {
  if (change.method !== 'PATCH') return change;
  const isOffer = ({ op, path }: Patch): boolean => op === 'replace' && path === `/attributes/${OFFER}`;
  return {
    ...change,
    patches: change.patches.map((patch) => (isOffer(patch) ? { ...patch, op: 'merge' } : patch)),
  };
}

function changed(
  place: Place,
  old: Listing | undefined,
  change: Exclude<Change, { method: 'DELETE' }>,
  at: number,
): Listing | undefined {
  if (change.method === 'PUT') {
    const { productType, requirements } = change;
    const attributes = Object.fromEntries(
      Object.entries(change.attributes).map(([name, entries]) => [
        name,
        entries.map((entry) => completed(name, entry, place.store)),
      ]),
    );
    const times = { createdAt: old?.createdAt ?? at, updatedAt: at };
    return {
      ...place,
      ...times,
      productType,
      requirements,
      attributes,
      stock: stockIn(attributes),
      issues: [],
    };
  }
  if (!old) return undefined;
  const stock = new Map(Object.entries(old.stock));
  for (const { op, value } of change.patches.filter(({ path }) => path === `/attributes/${STOCK}`)) {
    for (const { fulfillment_channel_code: channel, quantity } of value) {
      if (op === 'delete') stock.delete(String(channel));
      else if (op !== 'merge' || quantity !== undefined) stock.set(String(channel), Number(quantity ?? 0));
    }
  }
  const isSent = (name: string): boolean => change.patches.some(({ path }) => path === `/attributes/${name}`);
  return {
    ...old,
    attributes: patched(old.attributes, change.patches, place.store),
    stock: Object.fromEntries(stock),
    issues: old.issues.filter(({ attributeNames }) => !attributeNames.some(isSent)),
    updatedAt: at,
  };
}

function stockIn(attributes: Attributes): Record<string, number> {
  return Object.fromEntries(
    (attributes[STOCK] ?? []).map((entry) => [entry.fulfillment_channel_code, Number(entry.quantity ?? 0)]),
  );
}

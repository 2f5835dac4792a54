/** A simulated AWS Marketplace. It lives in memory and takes time and chance from its world alone. */
import { recogniseJson } from '../aws-json.ts';
import type { Faults } from '../faults.ts';
import type { Operation, SimulatedService, World } from '../service.ts';
import { onTheWire, type SellerApis, sellerApis } from './apis.ts';
import type { BillItem } from './bill.ts';
import { type BuyerActions, buyerActions } from './buyer.ts';
import { Chance } from './chance.ts';
import { marketplaceControls } from './controls.ts';
import { type HistoryFilter, historyOf, type LicenseHistory } from './history.ts';
import { Invoices } from './invoices.ts';
import { Lifecycle } from './lifecycle.ts';
import { type ListedProduct, type Listing, mergeListings } from './listings.ts';
import { Metering } from './metering.ts';
import { type Notice, Outbox } from './outbox.ts';
import { type Refund, Refunds } from './refunds.ts';
import { type Agreement, type License, Registry } from './registry.ts';
import { type SellerActions, sellerActions } from './seller.ts';
import { type Timer, Timers } from './timers.ts';
import { type Token, Tokens } from './tokens.ts';

export interface Marketplace extends SimulatedService, BuyerActions, SellerActions, SellerApis {
  /** What truly happened to each licence, whatever the seller was told. */
  history(filter?: HistoryFilter): LicenseHistory[];
}

export interface MarketplaceOptions {
  world: World;
  faults: Faults;
  products: readonly ListedProduct[];
  /** What an earlier `snapshot()` gave. */
  saved?: unknown;
}

interface Snapshot {
  version: 1;
  serial: number;
  listings: Listing[];
  licenses: License[];
  agreements: Agreement[];
  tokens: [string, Token][];
  timers: Timer[];
  held: Notice[];
  bill: BillItem[];
  refunds?: Refund[];
}

export function createMarketplace({ world, faults, products, saved }: MarketplaceOptions): Marketplace {
  const state = restore(saved);
  const listings = mergeListings(products, state.listings);
  const registry = new Registry(listings, state.licenses, state.agreements);
  const context = { world, faults, registry, chance: new Chance(world, state.serial) };
  const outbox = new Outbox(context, state.held);
  const timers = new Timers(state.timers);
  const lifecycle = new Lifecycle(context, outbox, timers);
  const tokens = new Tokens(context, state.tokens);
  const metering = new Metering(context, state.bill);
  const buyer = buyerActions(context, lifecycle, tokens);
  const invoices = new Invoices(context, metering);
  const refunds = new Refunds(context, invoices, outbox, state.refunds ?? []);
  const catchUp = (): void => {
    lifecycle.catchUp();
    refunds.catchUp();
  };
  const parts = { outbox, tokens, metering, invoices, refunds, catchUp };
  const seller = sellerActions(context, parts);
  const apis = sellerApis(context, parts);
  const wire = onTheWire(apis);

  return {
    ...buyer,
    ...apis,
    ...seller,
    history(filter = {}): LicenseHistory[] {
      catchUp();
      return historyOf(registry, filter);
    },
    name: 'marketplace',
    controls: marketplaceControls(buyer, seller, listings),
    recognise: (call): Operation | undefined => recogniseJson(wire, call),
    tick(): void {
      catchUp();
      outbox.release();
    },
    snapshot: (): Snapshot => ({
      version: 1,
      serial: context.chance.serial,
      listings,
      licenses: [...registry.licenses.values()],
      agreements: [...registry.agreements.values()],
      tokens: [...tokens.issued],
      timers: timers.pending,
      held: outbox.held,
      bill: metering.items(),
      refunds: refunds.all,
    }),
  };
}

function restore(saved: unknown): Snapshot {
  if (saved === undefined || saved === null) {
    return {
      version: 1,
      serial: 0,
      listings: [],
      licenses: [],
      agreements: [],
      tokens: [],
      timers: [],
      held: [],
      bill: [],
    };
  }
  if (typeof saved === 'object' && 'version' in saved && saved.version === 1)
    return structuredClone(saved) as Snapshot;
  throw new Error(
    'The saved Marketplace has an unknown format. Upgrade, or start with an empty data folder.',
  );
}

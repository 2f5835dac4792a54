import type { AgreementNews } from './agreement-news.ts';
import type { Context } from './context.ts';
import type { Lifecycle } from './lifecycle.ts';
import type { Amendment, Change, Order, Succession } from './orders.ts';
import { type Purchase, showPurchase } from './purchases.ts';
import type { Agreement } from './registry.ts';
import type { Tokens } from './tokens.ts';

export interface PurchaseWithToken extends Purchase {
  token: string;
}

/** The buyer's side of the Marketplace. Each throws an `HttpError` for what cannot be done. */
export interface BuyerActions {
  purchase(order: Order): PurchaseWithToken;
  purchases(): Purchase[];
  /** The buyer clicks "Set up your account" again. */
  token(agreementId: string): PurchaseWithToken;
  cancel(agreementId: string, change?: Change): Purchase;
  /** Gives the new agreement, as `replace` does. */
  renew(agreementId: string, change?: Succession): PurchaseWithToken;
  replace(agreementId: string, change?: Succession): PurchaseWithToken;
  /** The given entitlements replace all earlier ones. */
  amend(agreementId: string, change: Amendment): Purchase;
  /** Ends a trial early. */
  convert(agreementId: string, change?: Change): Purchase;
  advisory(agreementId: string, change?: { resolved?: boolean | undefined }): Purchase;
  /** Sends an event about the agreement, and changes nothing. */
  announceOn(agreementId: string, news: { type: AgreementNews }): Purchase;
}

export function buyerActions(context: Context, lifecycle: Lifecycle, tokens: Tokens): BuyerActions {
  const current = (): Lifecycle => {
    lifecycle.catchUp();
    return lifecycle;
  };
  const show = (agreement: Agreement): Purchase => showPurchase(context, agreement);
  const withToken = (agreement: Agreement): PurchaseWithToken => ({
    token: tokens.issue(agreement),
    ...show(agreement),
  });
  return {
    purchase: (order): PurchaseWithToken => withToken(current().purchase(order)),
    purchases(): Purchase[] {
      lifecycle.catchUp();
      return [...context.registry.agreements.values()].map(show);
    },
    token: (id): PurchaseWithToken => withToken(current().find(id)),
    cancel: (id, change = {}): Purchase => show(current().cancel(id, change)),
    renew: (id, change = {}): PurchaseWithToken => withToken(current().succeed(id, 'RENEW', change)),
    replace: (id, change = {}): PurchaseWithToken => withToken(current().succeed(id, 'REPLACE', change)),
    amend: (id, change): Purchase => show(current().amend(id, change)),
    convert: (id, change = {}): Purchase => show(current().convert(id, change)),
    advisory: (id, { resolved = false } = {}): Purchase => show(current().advisory(id, resolved)),
    announceOn: (id, { type }): Purchase => show(current().announce(id, type)),
  };
}

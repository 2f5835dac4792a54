import type { Bill } from './bill.ts';
import type { Context } from './context.ts';
import type { Invoice, Invoices } from './invoices.ts';
import type { Metering } from './metering.ts';
import { busEvent, type Notice, type Outbox } from './outbox.ts';
import type { Refund, Refunds } from './refunds.ts';
import { DAY_MS, iso } from './time.ts';

export const ANNOUNCEMENTS = ['Disbursement Paused', 'Products Security Report Created'] as const;
const DAYS_TO_RESOLVE = 30;

type Announcement = (typeof ANNOUNCEMENTS)[number];
type ShownRefund = Omit<Refund, 'createdAt' | 'updatedAt'> & { createdAt: string; updatedAt: string };

/** The seller's account as AWS keeps it: all of it, also what no API would show. */
export interface SellerActions {
  bill(): Bill;
  invoices(): Invoice[];
  refunds(): ShownRefund[];
  /** Sends one of AWS's events that concern the seller and no buyer, and gives it. */
  announce(type: Announcement): Notice;
}

interface Parts {
  outbox: Outbox;
  metering: Metering;
  invoices: Invoices;
  refunds: Refunds;
  catchUp(): void;
}

export function sellerActions(
  context: Context,
  { outbox, metering, invoices, refunds, catchUp }: Parts,
): SellerActions {
  return {
    bill: (): Bill => metering.bill(),
    invoices(): Invoice[] {
      catchUp();
      return [...context.registry.agreements.values()].flatMap((it): Invoice[] =>
        invoices.of(it, refunds.all),
      );
    },
    refunds(): ShownRefund[] {
      catchUp();
      return refunds.all.map(
        (refund): ShownRefund => ({
          ...refund,
          createdAt: iso(refund.createdAt),
          updatedAt: iso(refund.updatedAt),
        }),
      );
    },
    announce(type): Notice {
      const notice = type === 'Disbursement Paused' ? disbursementPaused(context) : securityReport(context);
      outbox.send([notice]);
      return notice;
    },
  };
}

function disbursementPaused(context: Context): Notice {
  return busEvent(context, context.world.now(), {
    source: 'aws.marketplace',
    'detail-type': 'Disbursement Paused',
    resources: [`arn:aws:payments:us-east-1:${context.world.accountId}:paymentinstrument:example`],
    detail: { catalog: 'AWSMarketplace' },
  });
}

function securityReport(context: Context): Notice {
  const now = context.world.now();
  return busEvent(context, now, {
    source: 'aws.marketplacecatalog',
    'detail-type': 'Products Security Report Created',
    resources: [],
    detail: {
      numberOfProductsWithIssues: 1,
      numberOfVersionsWithIssues: 2,
      numberOfLatestVersionsWithIssues: 1,
      newIssuesFound: true,
      upcomingResolutionDueDate: `${iso(now + DAYS_TO_RESOLVE * DAY_MS).slice(0, 10)}T00:00:00Z`,
    },
  });
}

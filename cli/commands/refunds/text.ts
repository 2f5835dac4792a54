import type { RefundView } from '../../../shared/api/refunds.ts';
import { signatureText } from '../../support/changes.ts';
import { fields, paragraphs, section, table, usedColumns } from '../../support/layout.ts';
import { amountText } from '../../support/money.ts';

const FATES: Record<RefundView['status'], string> = {
  queued: 'It goes to AWS within minutes. "stallkeeper refunds" shows how it ends.',
  submitted: 'AWS has it, and has not finished yet.',
  completed: 'It was paid back.',
  failed: 'Nothing was paid back.',
  unconfirmed: 'It may or may not have been made, and is never sent again.',
};

export function refundText(refund: RefundView): string {
  const { status, resolved } = refund;
  return fields({
    Refund: refund.id,
    Status: `${status}. ${FATES[status]}`,
    Error: refund.error,
    Amount: amountText(refund.amount, refund.currency),
    Invoice: refund.invoiceId,
    Subscription: refund.subscription,
    Reason: refund.reason,
    Reference: refund.reference,
    Requested: signatureText(refund.requested),
    Resolved: resolved && signatureText(resolved),
  });
}

export function listText(items: readonly (RefundView & { readonly customer: string | null })[]): string {
  return paragraphs(
    table(
      items,
      {
        ID: ({ id }) => id,
        CUSTOMER: ({ customer }) => customer,
        AMOUNT: ({ amount, currency }) => amountText(amount, currency),
        INVOICE: ({ invoiceId }) => invoiceId,
        STATUS: ({ status }) => status,
        REQUESTED: ({ requested }) => requested.at,
        NOTE: ({ requested }) => requested.note,
        ...usedColumns(items, { ERROR: ({ error }) => error }),
      },
      'There are no such refunds.',
    ),
    section(
      'Look for these at AWS, then run "stallkeeper refunds resolve ID ACTION --note TEXT"',
      items.flatMap(({ id, status, reference }) =>
        status === 'unconfirmed' ? `${id} has the reference: ${reference}` : [],
      ),
    ),
  );
}

import type { VNode } from 'preact';
import type { InvoiceList, InvoiceView, RefundView } from '../../../../api/refunds.ts';
import type { SubscriptionView } from '../../../../api/subscriptions.ts';
import { buyerOf } from '../../../../api/views.ts';
import { invoiceQueries } from '../../../data/customer.ts';
import { estimate } from '../../../data/figures.ts';
import { amountText, codeText, dayText, periodText, worthText } from '../../../data/format.ts';
import { refundableInvoices } from '../../../data/refund.ts';
import { DialogButton } from '../../actions/dialogs.tsx';
import { RefundDialog } from '../../actions/refund.tsx';
import { ResolveRefundDialog } from '../../actions/resolve.tsx';
import { Switch } from '../../parts/controls.tsx';
import { Card } from '../../parts/layout.tsx';
import { Empty, Loaded, Notice } from '../../parts/states.tsx';
import { Table, TwoLines } from '../../parts/table.tsx';
import { Amount, None, Signed, Status } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';
import { api } from '../../shell/host.ts';

interface Props {
  readonly subscriptions: readonly SubscriptionView[];
  /** The one that is shown. */
  readonly subscription: SubscriptionView;
}

export function Invoices({ subscriptions, subscription }: Props): VNode {
  const queries = invoiceQueries(api, subscription.id);
  const options = subscriptions.map(
    ({ id, product, createdAt }) => [id, `${product}, ${dayText(createdAt)}`] as const,
  );
  return (
    <Card
      title="Invoices"
      hint="AWS's own, before tax."
      actions={<Switch label="Subscription" param="subscription" value={subscription.id} options={options} />}
    >
      <Loaded query={queries.invoices}>
        {(invoices) => <InvoiceTable invoices={invoices} subscription={subscription} />}
      </Loaded>
      <Loaded query={queries.refunds}>
        {(refunds) => refunds.length > 0 && <RefundTable refunds={refunds} />}
      </Loaded>
    </Card>
  );
}

function InvoiceTable({
  invoices,
  subscription,
}: {
  invoices: InvoiceList;
  subscription: SubscriptionView;
}): VNode {
  const { items, months, credit } = invoices;
  const customer = buyerOf(subscription);
  const open = refundableInvoices(invoices);
  const refundButton = (invoice: InvoiceView): VNode | false =>
    open.includes(invoice) && (
      <DialogButton
        dialog={<RefundDialog subscription={subscription.id} customer={customer} invoiceId={invoice.id} />}
        subject={`invoice ${invoice.id}`}
      >
        Refund
      </DialogButton>
    );
  return (
    <>
      {credit.length > 0 && (
        <Notice>
          AWS took {worthText(credit)} more than is owed.{' '}
          {subscription.status === 'ended'
            ? 'The subscription has ended, so refund it.'
            : 'Later usage is set against that credit, or you can refund it.'}
        </Notice>
      )}
      {months.map(
        ({ month, agreementId, currency, invoiced, final, differs, ...own }) =>
          final &&
          differs &&
          currency && (
            <Notice key={`${month} ${agreementId}`} tone="warning">
              For {periodText(month)}, AWS invoiced {amountText(invoiced, currency)} where{' '}
              {worthText([estimate(own.estimate, currency)])} was expected.
            </Notice>
          ),
      )}
      {items.length === 0 ? (
        <Empty>
          {subscription.resale
            ? "A reseller's invoices cannot be read."
            : 'None yet. AWS invoices usage in the next month.'}
        </Empty>
      ) : (
        <Table
          label="Invoices"
          rows={items.toReversed()}
          columns={[
            {
              title: 'For',
              cell: ({ id, type, month }) => (
                <TwoLines below={`${codeText(type)} ${id}`}>
                  <a class="name" href={href('bill', { customer, period: month })}>
                    {periodText(month)}
                  </a>
                </TwoLines>
              ),
            },
            { title: 'Issued', cell: ({ issuedAt }) => dayText(issuedAt) },
            {
              title: 'Amount',
              kind: 'figure',
              cell: ({ type, amount, currency }) => (
                <Amount
                  amount={type === 'credit-memo' ? amount.replace(/^-?/, '-') : amount}
                  currency={currency}
                />
              ),
            },
            {
              title: 'Refundable',
              kind: 'figure',
              cell: (invoice) =>
                open.includes(invoice) ? (
                  <Amount amount={invoice.refundable} currency={invoice.currency} />
                ) : (
                  <None />
                ),
            },
            { title: 'Actions', kind: 'buttons', cell: refundButton },
          ]}
        />
      )}
    </>
  );
}

function RefundTable({ refunds }: { refunds: readonly RefundView[] }): VNode {
  return (
    <Table
      label="Refunds"
      rows={refunds.toReversed()}
      columns={[
        {
          title: 'Refund',
          cell: ({ reason, requested }) => (
            <TwoLines below={<Signed {...requested} />}>{codeText(reason)}</TwoLines>
          ),
        },
        {
          title: 'Status',
          cell: ({ status, error }) => (
            <TwoLines below={error}>
              <Status status={status} />
            </TwoLines>
          ),
        },
        {
          title: 'Amount',
          kind: 'figure',
          cell: ({ amount, currency }) => <Amount amount={amount} currency={currency} />,
        },
        refunds.some(({ status }) => status === 'unconfirmed') && {
          title: 'Actions',
          kind: 'buttons',
          cell: (refund) =>
            refund.status === 'unconfirmed' && (
              <DialogButton
                dialog={<ResolveRefundDialog refund={refund} />}
                subject={`the refund ${refund.id}`}
              >
                Resolve
              </DialogButton>
            ),
        },
      ]}
    />
  );
}

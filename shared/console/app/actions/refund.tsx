import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { FOR_USAGE, REFUND_REASONS, type RefundReason } from '../../../api/refund-reasons.ts';
import type { InvoiceView } from '../../../api/refunds.ts';
import { ask } from '../../data/api.ts';
import { refundQuery } from '../../data/effects.ts';
import { added } from '../../data/figures.ts';
import { amountText, codeText, dayText, periodText } from '../../data/format.ts';
import { amountFault, proposedAmount, proposedInvoice, refundableInvoices } from '../../data/refund.ts';
import { SelectField, TextField } from '../parts/controls.tsx';
import { Notice } from '../parts/states.tsx';
import { Amount } from '../parts/values.tsx';
import { api } from '../shell/host.ts';
import { ActionDialog } from './action-dialog.tsx';
import { Effect, Usage } from './effect.tsx';

interface Props {
  readonly subscription: string;
  readonly customer: string;
  readonly invoiceId?: string;
}

export function RefundDialog({ subscription, customer, invoiceId }: Props): VNode {
  // One for the life of the dialog, so that trying again after a lost answer cannot pay twice.
  const [id] = useState(() => `refund-${crypto.randomUUID()}`);
  const [chosen, setChosen] = useState(invoiceId);
  const [typed, setTyped] = useState<string>();
  const [reason, setReason] = useState<RefundReason>('INCORRECT_METERING');
  return (
    <ActionDialog title={`Refund ${customer}`} verb="Refund" isFinal query={refundQuery(api, subscription)}>
      {({ invoices, earlier, creditUnits, monthsWithCredit, maxAmount }) => {
        const open = refundableInvoices(invoices);
        const invoice =
          open.find((each) => each.id === chosen) ?? proposedInvoice(invoices, monthsWithCredit);
        if (!invoice)
          return { body: <Notice>No invoice can be refunded. AWS invoices usage in the next month.</Notice> };
        const { currency, refundable } = invoice;
        const amount = (typed ?? proposedAmount(invoices, invoice)).trim();
        const fault = amountFault(amount, invoice, maxAmount);
        const usesCredit = FOR_USAGE.includes(reason);
        const last = earlier.findLast(
          (refund) => refund.status !== 'failed' && refund.invoiceId === invoice.id,
        );
        const body = (
          <>
            <SelectField
              label="Invoice"
              value={invoice.id}
              onChange={setChosen}
              options={open.map(invoiceOption)}
            />
            <div class="field-row">
              <TextField
                label={`Amount in ${currency}, before tax`}
                inputMode="decimal"
                value={amount}
                onChange={setTyped}
                fault={amount === '' ? undefined : fault}
              />
              <SelectField
                label="Reason, for AWS"
                value={reason}
                onChange={(value) => setReason(value as RefundReason)}
                options={REFUND_REASONS.map((each) => [each, codeText(each)])}
              />
            </div>
            <Effect
              facts={{
                'The buyer gets back': fault ? (
                  'Give an amount'
                ) : (
                  <Amount amount={amount} currency={currency} />
                ),
                'Still refundable': (
                  <Amount amount={added([refundable, fault ? '0' : `-${amount}`])} currency={currency} />
                ),
                'Their credit': <Usage units={creditUnits} worth={invoices.credit} />,
              }}
            >
              A refund cannot be undone.
              {invoices.credit.length > 0 &&
                (usesCredit
                  ? ' It pays off the credit, up to its amount.'
                  : ' For this reason, the credit stays as it is.')}
            </Effect>
            {last && (
              <Notice tone="warning">
                A refund of {amountText(last.amount, last.currency)} for this invoice was asked for on{' '}
                {dayText(last.requested.at)}, and is {last.status}. This would be another.
              </Notice>
            )}
          </>
        );
        const act = async (note: string): Promise<string> => {
          const request = { id, subscription, invoiceId: invoice.id, amount, reason, usesCredit, note };
          await ask(api, 'requestRefund', { body: request });
          return `A refund of ${amountText(amount, currency)} to ${customer} is queued. It goes to AWS within minutes.`;
        };
        return { body, act: !fault && act };
      }}
    </ActionDialog>
  );
}

function invoiceOption({ id, month, issuedAt, refundable, currency }: InvoiceView): [string, string] {
  return [
    id,
    `${periodText(month)}, ${amountText(refundable, currency)} refundable (${id}, issued ${dayText(issuedAt)})`,
  ];
}

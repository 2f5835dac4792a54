import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { NEVER_BILLED } from '../../../api/record-states.ts';
import type { Resolving } from '../../../api/records.ts';
import type { RefundResolving, RefundView } from '../../../api/refunds.ts';
import { ask, single } from '../../data/api.ts';
import { counted } from '../../data/format.ts';
import { Choices } from '../parts/controls.tsx';
import { Amount, Time, Worth } from '../parts/values.tsx';
import { api } from '../shell/host.ts';
import { ActionDialog, SOON } from './action-dialog.tsx';
import { Effect } from './effect.tsx';

const RECORD_CHOICES = [
  [
    'mark-billed',
    'Mark as billed',
    'CloudTrail shows that AWS took it. It counts as revenue, and nothing is sent.',
  ],
  [
    'rebill',
    'Bill it again',
    'AWS did not take it. It is billed in a new hour. If AWS did, the buyer pays twice.',
  ],
  ['write-off', 'Write it off', 'You let it go. Nothing more is sent, and it does not count as revenue.'],
] as const;

const REFUND_CHOICES = [
  ['mark-refunded', 'Mark as refunded', "AWS's list of refunds shows it. The buyer has the money."],
  ['mark-failed', 'Mark as failed', 'AWS does not show it. Nothing was paid, and you can refund anew.'],
] as const;

export function ResolveRecordDialog({ id }: { id: string }): VNode {
  const [action, setAction] = useState<Resolving['action']>();
  return (
    <ActionDialog title="Resolve the record" verb="Resolve" isFinal query={single(api, 'getRecord', { id })}>
      {({ amount, dimension, worth, hour, explanation, reason, attempts, identity, timestamp }) => ({
        body: (
          <>
            <Effect
              facts={{
                Units: `${counted(amount, 'unit')} of ${dimension}`,
                Worth: worth.length > 0 ? <Worth worth={worth} /> : 'Nothing',
                Hour: hour && <Time at={hour} />,
              }}
            >
              {explanation}
            </Effect>
            {attempts > 0 && identity && (
              <details>
                <summary>What to look for in CloudTrail</summary>
                <pre>
                  {JSON.stringify({ ...identity, Dimension: dimension, Timestamp: timestamp }, null, 2)}
                </pre>
              </details>
            )}
            <Choices<Resolving['action']>
              legend="Your decision, which is final"
              value={action}
              onChange={setAction}
              options={RECORD_CHOICES.filter(([choice]) =>
                reason && NEVER_BILLED[reason]
                  ? choice === 'write-off'
                  : choice !== 'mark-billed' || attempts > 0,
              )}
            />
          </>
        ),
        act:
          action &&
          (async (note) => {
            const { status } = await ask(api, 'resolveRecord', { id, body: { action, note } });
            return `The record is resolved, and is now ${status}. ${SOON}`;
          }),
      })}
    </ActionDialog>
  );
}

export function ResolveRefundDialog({ refund }: { refund: RefundView }): VNode {
  const [action, setAction] = useState<RefundResolving['action']>();
  const { id, subscription, amount, currency, invoiceId, reference } = refund;
  return (
    <ActionDialog
      title="Resolve the refund"
      verb="Resolve"
      isFinal
      query={single(api, 'getSubscription', { id: subscription })}
    >
      {({ customer, accountId }) => ({
        body: (
          <>
            <Effect
              facts={{
                Amount: <Amount amount={amount} currency={currency} />,
                To: customer ? `${customer}, account ${accountId}` : accountId,
                Invoice: <code>{invoiceId}</code>,
                'Described at AWS as': <code>{reference}</code>,
              }}
            >
              It was asked for, and no clear answer came. Look for it in the AWS Marketplace Management
              Portal.
            </Effect>
            <Choices<RefundResolving['action']>
              legend="Your decision, which is final"
              value={action}
              onChange={setAction}
              options={REFUND_CHOICES}
            />
          </>
        ),
        act:
          action &&
          (async (note) => {
            const { status } = await ask(api, 'resolveRefund', { id, body: { action, note } });
            return `The refund is resolved, and is now ${status}.`;
          }),
      })}
    </ActionDialog>
  );
}

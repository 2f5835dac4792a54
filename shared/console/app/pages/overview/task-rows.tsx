/** How each kind of task reads, and what can be done about it. */
import type { VNode } from 'preact';
import type { DeadLetterCount } from '../../../../api/health.ts';
import type { Task } from '../../../../api/overview.ts';
import type { PublicationView } from '../../../../api/publications.ts';
import type { RefundView } from '../../../../api/refunds.ts';
import { isPauseId } from '../../../../api/views.ts';
import { estimate } from '../../../data/figures.ts';
import { counted, dayText, kindText, numberText } from '../../../data/format.ts';
import { monthOf } from '../../../data/periods.ts';
import { DialogButton } from '../../actions/dialogs.tsx';
import { HoldButtons } from '../../actions/hold-buttons.tsx';
import { RefundDialog } from '../../actions/refund.tsx';
import { ResolveRecordDialog, ResolveRefundDialog } from '../../actions/resolve.tsx';
import type { TaskRow } from '../../parts/task-list.tsx';
import { CustomerLink } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';

export const BADGES: Readonly<Record<Task['kind'], TaskRow['badge']>> = {
  hold: ['Held', 'warning'],
  unconfirmed: ['Unconfirmed', 'warning'],
  unbillable: ['Unbillable', 'danger'],
  refund_due: ['Refund due', 'danger'],
  contract_ending: ['Contract ends', 'info'],
  contract_limit: ['Contract limit', 'info'],
  trial_overdue: ['Trial overdue', 'warning'],
};

export function rowOfTask(task: Task): TaskRow {
  const { kind, id, explanation, worth } = task;
  const customer = task.customer ?? task.accountId ?? undefined;
  return {
    key: `${kind} ${id} ${task.dimension}`,
    badge: isPauseId(id) ? ['Paused', 'warning'] : BADGES[kind],
    subject: customer ? <CustomerLink customer={customer} /> : 'All customers',
    detail: detailOf(task),
    explanation,
    worth,
    worthNote: kind.startsWith('contract_') ? 'contract value' : undefined,
    href: hrefOf(task, customer),
    buttons: buttonsOf(task, customer),
  };
}

function detailOf({ kind, quantity, dimension, limit, product, at }: Task): string | null {
  if (kind === 'contract_ending') return at && `${product}, until ${dayText(at)}`;
  if (quantity === null) return null;
  if (kind === 'contract_limit' && limit)
    return `${numberText(quantity)} of ${numberText(limit)} ${dimension} used`;
  return `${counted(quantity, 'unit')}${dimension ? ` of ${dimension}` : ''}`;
}

function hrefOf({ kind, id, at, dimension }: Task, customer: string | undefined): string {
  if (kind === 'unconfirmed' || kind === 'unbillable') return href('record', { id });
  if (kind !== 'hold') return href('customer', { id: customer });
  return href('bill', { customer, period: at ? monthOf(at) : undefined, dimension: dimension ?? undefined });
}

function buttonsOf({ kind, id, limit, product, accountId }: Task, customer: string | undefined): VNode {
  switch (kind) {
    case 'hold':
      return <HoldButtons id={id} customer={customer} limit={limit} />;
    case 'unconfirmed':
    case 'unbillable':
      return (
        <DialogButton dialog={<ResolveRecordDialog id={id} />} subject={`the ${kind} record of ${customer}`}>
          Resolve
        </DialogButton>
      );
    case 'refund_due':
      return (
        <DialogButton
          dialog={<RefundDialog subscription={id} customer={customer ?? id} />}
          subject={customer}
        >
          Refund
        </DialogButton>
      );
    case 'contract_ending':
    case 'contract_limit':
      return (
        <a
          class="button"
          href={href('offer', { buyer: accountId ?? undefined, product: product ?? undefined })}
        >
          Make an offer<span class="unseen"> to {customer}</span>
        </a>
      );
    case 'trial_overdue':
      return (
        <a class="button" href={href('customer', { id: customer })}>
          Open<span class="unseen"> {customer}</span>
        </a>
      );
  }
}

export function rowOfRefund(refund: RefundView): TaskRow {
  const { id, subscription, amount, currency } = refund;
  return {
    key: `refund ${id}`,
    badge: ['Refund in doubt', 'warning'],
    subject: <a href={href('search', { q: subscription })}>{subscription}</a>,
    explanation: 'AWS may or may not have made this refund.',
    worth: [estimate(amount, currency)],
    buttons: (
      <DialogButton dialog={<ResolveRefundDialog refund={refund} />} subject={`the refund ${id}`}>
        Resolve
      </DialogButton>
    ),
  };
}

export function rowOfDeadLetters({ queue, count }: DeadLetterCount): TaskRow {
  return {
    key: `queue ${queue}`,
    badge: ['Dead letters', 'danger'],
    subject: `The ${queue} queue`,
    detail: counted(count, 'message'),
    explanation: (
      <>
        Handling failed again and again. See what waits with{' '}
        <code>stallkeeper redrive {queue} --dry-run</code>.
      </>
    ),
  };
}

export function rowOfPublication({ id, kind, errors, createdAt }: PublicationView): TaskRow {
  return {
    key: `publication ${id}`,
    badge: ['Not published', 'danger'],
    subject: <a href={href('publishing')}>{id}</a>,
    detail: `${kindText(kind)}, ${dayText(createdAt)}`,
    explanation: errors[0]?.message,
  };
}

import type { ComponentChildren, VNode } from 'preact';
import type { Money } from '../../../api/money.ts';
import { placesOf } from '../../../api/views.ts';
import { amountText, codeText, numberText, rounded, timeText } from '../../data/format.ts';
import { href } from '../shell/address.ts';

export type Tone = 'good' | 'info' | 'warning' | 'danger' | 'plain';

/** Of subscriptions, records, refunds, offers and publications. Any other status is plain. */
const TONES: Readonly<Record<string, Tone>> = {
  active: 'good',
  billed: 'good',
  completed: 'good',
  accepted: 'good',
  succeeded: 'good',
  Public: 'good',
  pending: 'info',
  queued: 'info',
  submitted: 'info',
  open: 'info',
  credited: 'info',
  Limited: 'info',
  ending: 'warning',
  unconfirmed: 'warning',
  refused: 'danger',
  unbillable: 'danger',
  failed: 'danger',
};

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Status({ status, freeTrial }: { status: string; freeTrial?: boolean }): VNode {
  if (freeTrial && status === 'active') return <Badge tone="info">Free trial</Badge>;
  return <Badge tone={TONES[status] ?? 'plain'}>{codeText(status)}</Badge>;
}

export function None(): VNode {
  return <span class="none">–</span>;
}

/** Every digit is shown. Those beyond the cent are set smaller, so that the eye finds the cents. */
export function Amount({ amount, currency }: { amount: string; currency: string }): VNode {
  const text = amountText(amount, currency);
  const [, fraction = ''] = text.split('.');
  const places = placesOf(currency);
  const beyond = fraction.length > places ? fraction.length - (places || -1) : 0;
  return (
    <span class="amount">
      {text.slice(0, text.length - beyond)}
      {beyond > 0 && <small>{text.slice(-beyond)}</small>}
    </span>
  );
}

interface WorthProps {
  readonly worth: readonly Money[];
  /** What the figure opens to. */
  readonly href?: string;
  /** With every digit, where arithmetic is shown. Otherwise it is rounded to the cent. */
  readonly exact?: boolean;
}

/** Each currency on its own line, and an unknown price as unknown. */
export function Worth({ worth, href, exact }: WorthProps): VNode {
  if (worth.length === 0) return <None />;
  if (href)
    return (
      <a href={href}>
        <Worth worth={worth} exact={exact} />
      </a>
    );
  return (
    <span class="worth">
      {worth.map(({ amount, currency }) =>
        amount === null || currency === null ? (
          <span key="unknown" class="unknown" title="The price is unknown, as for a reseller's sale.">
            Unknown
          </span>
        ) : (
          <span key={currency} title={amountText(amount, currency)}>
            <span class="tilde">~</span>
            <Amount amount={exact ? amount : rounded(amount, currency)} currency={currency} />
          </span>
        ),
      )}
    </span>
  );
}

export function Units({ value, href }: { value: string | null; href?: string }): VNode {
  if (value === null || value === '0') return <None />;
  const units = <span class="amount">{numberText(value)}</span>;
  return href ? <a href={href}>{units}</a> : units;
}

export function Time({ at }: { at: string }): VNode {
  return (
    <time dateTime={at} title={at}>
      {timeText(at)}
    </time>
  );
}

export function CustomerLink({ customer }: { customer: string }): VNode {
  return (
    <a class="name" href={href('customer', { id: customer })}>
      {customer}
    </a>
  );
}

export function Signed({ by, note, at }: { by: string; note: string; at: string }): VNode {
  return (
    <span class="signed">
      <q>{note}</q>{' '}
      <span class="soft" title={by}>
        {by.replace(/^arn:[^/]+\//, '')}, <Time at={at} />
      </span>
    </span>
  );
}

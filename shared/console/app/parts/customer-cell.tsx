import type { VNode } from 'preact';
import { buyerOf } from '../../../api/views.ts';
import { TwoLines } from './table.tsx';
import { CustomerLink } from './values.tsx';

interface Props {
  readonly buyer: { readonly customer: string | null; readonly accountId: string };
  readonly company: string | null | undefined;
}

export function CustomerCell({ buyer, company }: Props): VNode {
  return (
    <TwoLines below={company ?? (buyer.customer === null && 'Not claimed')}>
      <CustomerLink customer={buyerOf(buyer)} />
    </TwoLines>
  );
}

import { useQuery } from '@tanstack/preact-query';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { single } from '../../../data/api.ts';
import type { OfferForm } from '../../../data/offer.ts';
import { dayOf, shifted } from '../../../data/periods.ts';
import { Card, PageHeading } from '../../parts/layout.tsx';
import { Empty } from '../../parts/states.tsx';
import { href, type Params } from '../../shell/address.ts';
import { api } from '../../shell/host.ts';
import { OfferFields } from './offer-fields.tsx';
import { OfferPlan } from './offer-plan.tsx';

const DAYS_TO_ACCEPT = 30;

export function OfferPage({ now, params }: { now: string; params: Params }): VNode {
  const products = useQuery(single(api, 'getHealth')).data?.products ?? [];
  const [form, setForm] = useState<OfferForm>({
    name: '',
    product: params.product ?? (products.length === 1 ? (products[0]?.name ?? '') : ''),
    buyers: params.buyer ?? '',
    expires: shifted(dayOf(now), DAYS_TO_ACCEPT),
    starts: '',
    months: '12',
    discount: '',
    currency: 'USD',
    usage: [],
    contract: [],
    instalments: [],
  });
  const [planned, setPlanned] = useState<OfferForm>();
  const submit = (event: Event): void => {
    event.preventDefault();
    setPlanned(form);
  };
  return (
    <>
      <PageHeading title="New private offer" parent={['Publishing', href('publishing')]}>
        Fill in the terms, check the plan and take the file. Nothing is published from here.
      </PageHeading>
      <div class="columns even">
        <Card title="Terms">
          <form onSubmit={submit}>
            <OfferFields
              form={form}
              products={products}
              onChange={(changes) => setForm({ ...form, ...changes })}
            />
            <button type="submit" class="primary">
              Show the plan
            </button>
          </form>
        </Card>
        {planned === form ? (
          <OfferPlan form={form} />
        ) : (
          <Card title="Plan">
            <Empty>
              {planned
                ? 'The terms have changed. Show the plan again.'
                : 'The plan shows each price beside the public one, and what the buyer commits to.'}
            </Empty>
          </Card>
        )}
      </div>
    </>
  );
}

import { useQuery } from '@tanstack/preact-query';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { SubscriptionView } from '../../../api/subscriptions.ts';
import { buyerOf } from '../../../api/views.ts';
import { ask, single } from '../../data/api.ts';
import { reassignQuery, unitsOf, worthOf } from '../../data/effects.ts';
import { TextField } from '../parts/controls.tsx';
import { href } from '../shell/address.ts';
import { api } from '../shell/host.ts';
import { ActionDialog } from './action-dialog.tsx';
import { Effect, Usage } from './effect.tsx';

const MAX_CUSTOMER_LENGTH = 256;
const PAUSE_IN_TYPING_MS = 400;

export function ReassignDialog({ subscription }: { subscription: SubscriptionView }): VNode {
  const { id, product, accountId } = subscription;
  const [typed, setTyped] = useState('');
  const customer = typed.trim();
  const isTyping = useSettled(customer) !== customer;
  const { data: namesakes } = useQuery({
    ...single(api, 'listSubscriptions', { query: { customer, limit: 1 } }),
    enabled: customer !== '' && !isTyping,
  });
  const isSame = customer === subscription.customer;
  return (
    <ActionDialog
      title={`Reassign the ${product} subscription of ${buyerOf(subscription)}`}
      verb="Reassign"
      query={reassignQuery(api, subscription)}
      fields={
        <TextField
          label="New customer"
          hint={hintOf(namesakes?.items.length)}
          fault={isSame ? 'It belongs to them already.' : undefined}
          maxLength={MAX_CUSTOMER_LENGTH}
          value={typed}
          onChange={setTyped}
        />
      }
    >
      {({ usage, contracts }) => ({
        body: (
          <Effect
            facts={{
              'Billed usage that moves': (
                <Usage units={unitsOf(usage, 'billed')} worth={worthOf(usage, 'billed')} />
              ),
              'Contract charges that move': contracts.length > 0 && (
                <Usage units={unitsOf(usage, 'covered')} worth={contracts} />
              ),
              'Unbilled usage that moves': (
                <Usage units={unitsOf(usage, 'pending')} worth={worthOf(usage, 'pending')} />
              ),
            }}
          >
            Access to the product moves too. AWS goes on billing account {accountId}, and no invoice changes.
            A pause stays in force.
          </Effect>
        ),
        act:
          customer !== '' &&
          !isSame &&
          (async (note) => {
            await ask(api, 'reassignSubscription', { id, body: { customer, note } });
            await arriveAt(href('customer', { id: customer }));
            return `The subscription now belongs to ${customer}.`;
          }),
      })}
    </ActionDialog>
  );
}

/** The text as it was when it last stood still. */
function useSettled(text: string): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(text), PAUSE_IN_TYPING_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return settled;
}

/** A typing mistake would otherwise look just like joining another customer. */
function hintOf(subscriptions: number | undefined): string {
  if (subscriptions === undefined) return 'Your own id for the buyer that it really belongs to.';
  return subscriptions > 0
    ? 'This customer exists. The subscription joins theirs.'
    : 'No customer has this id yet.';
}

/** Waits for the new page, since a change of page clears the message of the last action. */
function arriveAt(address: string): Promise<unknown> {
  if (location.hash === address) return Promise.resolve();
  location.hash = address;
  return new Promise((resolve) => addEventListener('hashchange', resolve, { once: true }));
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SubscriptionView } from '../../../api/subscriptions.ts';
import { ask, whole } from '../../data/api.ts';
import { unitsOf, worthOf } from '../../data/effects.ts';
import { buyerOf } from '../../data/figures.ts';
import { TextField } from '../parts/controls.tsx';
import { href } from '../shell/address.ts';
import { api } from '../shell/host.ts';
import { ActionDialog } from './action-dialog.tsx';
import { Effect, Usage } from './effect.tsx';

const MAX_CUSTOMER_LENGTH = 256;

export function ReassignDialog({ subscription }: { subscription: SubscriptionView }): VNode {
  const { id, product, accountId } = subscription;
  const [typed, setTyped] = useState('');
  const customer = typed.trim();
  const isSame = customer === subscription.customer;
  return (
    <ActionDialog
      title={`Reassign the ${product} subscription of ${buyerOf(subscription)}`}
      verb="Reassign"
      query={whole(api, 'summarizeUsage', { subscription: id })}
      fields={
        <TextField
          label="New customer"
          hint="Your own id for the buyer that it really belongs to."
          fault={isSame ? 'It belongs to them already.' : undefined}
          maxLength={MAX_CUSTOMER_LENGTH}
          value={typed}
          onChange={setTyped}
        />
      }
    >
      {(usage) => ({
        body: (
          <Effect
            facts={{
              'Billed usage that moves': (
                <Usage units={unitsOf(usage, 'billed')} worth={worthOf(usage, 'billed')} />
              ),
              'Unbilled usage that moves': (
                <Usage units={unitsOf(usage, 'pending')} worth={worthOf(usage, 'pending')} />
              ),
            }}
          >
            Access to the product moves too. AWS goes on billing account {accountId}, and no invoice changes.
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

/** Waits for the new page, since a change of page clears the message of the last action. */
function arriveAt(address: string): Promise<unknown> {
  if (location.hash === address) return Promise.resolve();
  location.hash = address;
  return new Promise((resolve) => addEventListener('hashchange', resolve, { once: true }));
}

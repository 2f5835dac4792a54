import type { VNode } from 'preact';
import { ask } from '../../data/api.ts';
import { pauseQuery } from '../../data/effects.ts';
import { api } from '../shell/host.ts';
import { ActionDialog } from './action-dialog.tsx';
import { Effect, Usage } from './effect.tsx';

/** Without a customer, it pauses all. */
export function PauseDialog({ customer, now }: { customer?: string; now: string }): VNode {
  const whose = customer ?? 'all customers';
  return (
    <ActionDialog
      title={`Pause billing for ${whose}`}
      verb="Pause billing"
      query={pauseQuery(api, customer, now)}
    >
      {({ waiting, yesterday }) => ({
        body: (
          <Effect
            facts={{ 'Not billed yet': <Usage {...waiting} />, 'Billed yesterday': <Usage {...yesterday} /> }}
          >
            New usage is still accepted, and waits too. It is billed when you resume. If a subscription ends
            before that, its usage can no longer be billed.
          </Effect>
        ),
        act: async (note) => {
          await ask(api, 'pauseBilling', { body: { customer, note } });
          return `Billing is paused for ${whose}.`;
        },
      })}
    </ActionDialog>
  );
}

import type { VNode } from 'preact';
import { ask } from '../../data/api.ts';
import { holdQuery } from '../../data/effects.ts';
import { counted, worthText } from '../../data/format.ts';
import { Signed, Time, Worth } from '../parts/values.tsx';
import { api } from '../shell/host.ts';
import { ActionDialog, SOON } from './action-dialog.tsx';
import { Effect } from './effect.tsx';

export interface HoldName {
  readonly id: string;
  /** Absent for a pause of all customers. */
  readonly customer: string | undefined;
}

/** Lets a held hour be billed, or ends a pause. */
export function ReleaseDialog({ id, customer, isPause }: HoldName & { isPause: boolean }): VNode {
  const whose = customer ?? 'all customers';
  return (
    <ActionDialog
      title={isPause ? `Resume billing for ${whose}` : `Release the held usage of ${whose}`}
      verb={isPause ? 'Resume billing' : 'Release and bill'}
      isFinal={!isPause}
      query={holdQuery(api, id, customer)}
    >
      {({ quantity, dimension, worth, hour, limit, paused, closesAt }) => ({
        body: (
          <Effect
            facts={{
              [isPause ? 'Held so far' : 'To be billed']:
                quantity === null
                  ? 'All usage that the pause holds'
                  : `${counted(quantity, 'unit')}${dimension ? ` of ${dimension}` : ''}`,
              Worth: worth.length > 0 ? <Worth worth={worth} /> : 'Nothing so far',
              Hour: hour && <Time at={hour} />,
              Limit: limit && `${counted(limit, 'billed unit')} in an hour`,
              Paused: paused && <Signed {...paused} />,
              'AWS takes it until': closesAt && <Time at={closesAt} />,
            }}
          >
            {isPause && 'That is billed now, and so is any usage whose hour has not been sealed yet. '}
            What AWS then takes cannot be taken back, only credited or refunded.
          </Effect>
        ),
        act: async (note) => {
          const released = await ask(api, 'releaseHold', {
            id,
            body: { note, quantity: hour && quantity ? quantity : undefined },
          });
          const what = isPause ? `Billing goes on for ${whose}.` : 'The hold is released.';
          const held =
            released.worth.length > 0 ? ` What was held is worth ${worthText(released.worth)}.` : '';
          return `${what}${held} ${SOON}`;
        },
      })}
    </ActionDialog>
  );
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { VoidView } from '../../../api/voids.ts';
import { ask, type Query } from '../../data/api.ts';
import { holdQuery, hourRange, type VoidSelection, voidQuery } from '../../data/effects.ts';
import { counted, numberText } from '../../data/format.ts';
import { SelectField, TextField } from '../parts/controls.tsx';
import { Notice } from '../parts/states.tsx';
import { Time, Worth } from '../parts/values.tsx';
import { api } from '../shell/host.ts';
import { ActionDialog, type Preview, SOON } from './action-dialog.tsx';
import { Effect } from './effect.tsx';

type EventName = { readonly id: string; readonly source?: string };

export function VoidEventDialog({ id, source }: EventName): VNode {
  const selection = { events: [{ id, source }] };
  return (
    <ActionDialog title={`Void the event ${id}`} verb="Void" isFinal query={voidQuery(api, selection)}>
      {(effect) => previewOf(selection, effect)}
    </ActionDialog>
  );
}

/** A held hour is most often one wrong event among right ones, so each of the largest can be voided alone. */
export function VoidHeldDialog({ id, customer }: { id: string; customer: string }): VNode {
  const [only, setOnly] = useState<EventName>();
  const query: Query<{ selection: VoidSelection; effect: VoidView }> = {
    queryKey: ['held', id, only],
    async queryFn() {
      const { dimension, hour, since } = await holdQuery(api, id, customer).queryFn();
      const wholeHour = { customer, dimension: dimension ?? '', ...hourRange(hour ?? since) };
      const selection = only ? { events: [only] } : wholeHour;
      return { selection, effect: await voidQuery(api, selection).queryFn() };
    },
  };
  const title = only ? `Void the event ${only.id}` : `Void the held hour of ${customer}`;
  return (
    <ActionDialog title={title} verb="Void" isFinal query={query}>
      {({ selection, effect }) => previewOf(selection, effect, setOnly)}
    </ActionDialog>
  );
}

interface RangeProps {
  readonly customer: string;
  readonly dimensions: readonly string[];
  readonly from: string;
  readonly to: string;
}

export function VoidRangeDialog({ customer, dimensions, ...range }: RangeProps): VNode {
  const [dimension, setDimension] = useState(dimensions[0] ?? '');
  const [from, setFrom] = useState(range.from.slice(0, 16));
  const [to, setTo] = useState(range.to.slice(0, 16));
  const selection = { customer, dimension, from: `${from}Z`, to: `${to}Z` };
  const isInOrder = from !== '' && from < to;
  const fields = (
    <>
      <SelectField
        label="Dimension"
        value={dimension}
        onChange={setDimension}
        options={dimensions.map((it) => [it, it])}
      />
      <div class="field-row">
        <TextField label="From (UTC)" type="datetime-local" value={from} onChange={setFrom} />
        <TextField
          label="Until (UTC)"
          type="datetime-local"
          value={to}
          onChange={setTo}
          fault={isInOrder ? undefined : 'Give a start, and an end after it.'}
        />
      </div>
    </>
  );
  return (
    <ActionDialog
      title={`Void usage of ${customer}`}
      verb="Void"
      isFinal
      fields={fields}
      query={isInOrder ? voidQuery(api, selection) : undefined}
    >
      {(effect) => previewOf(selection, effect)}
    </ActionDialog>
  );
}

function previewOf(
  selection: VoidSelection,
  effect: VoidView,
  onNarrow?: (event: EventName) => void,
): Preview {
  const { events, complete, totals, worth, largest, alreadyVoided, acceptedBy } = effect;
  if (events === 0 && complete) {
    const before = alreadyVoided > 0 && ` Voided before: ${counted(alreadyVoided, 'event')}.`;
    return { body: <Notice>There is nothing to void.{before}</Notice> };
  }
  const isFree = worth?.every(({ amount }) => amount === '0');
  const body = (
    <>
      <Effect
        facts={{
          'To be voided': `${complete ? '' : 'At least '}${counted(events, 'event')}`,
          Units: totals
            .map(({ quantity, dimension }) => `${numberText(quantity)} of ${dimension}`)
            .join(', '),
          'No longer owed': worth === null ? 'Unknown' : isFree ? 'Nothing' : <Worth worth={worth} />,
        }}
      >
        A void cannot be undone. What AWS has already taken becomes a credit against later usage.
        {!complete && ' There was not time to count all the events, and the void takes the whole range.'}
      </Effect>
      {events > 1 && (
        <div class="largest">
          <h3>The largest events</h3>
          <ul>
            {largest.map(({ id, source, quantity, timestamp }) => (
              <li key={JSON.stringify([id, source])}>
                <span>
                  <code>{id}</code>
                  <span class="below">
                    {counted(quantity, 'unit')}, <Time at={timestamp} />
                  </span>
                </span>
                {onNarrow && (
                  <button type="button" onClick={() => onNarrow({ id, source })}>
                    Only this one<span class="unseen">: {id}</span>
                  </button>
                )}
              </li>
            ))}
          </ul>
        </div>
      )}
    </>
  );
  const act = async (note: string): Promise<string> => {
    const done = await ask(api, 'voidUsage', { body: { ...selection, acceptedBy, note } });
    return `Voided ${counted(done.events, 'event')}${done.complete ? '' : ' so far, and the rest follows'}. ${SOON}`;
  };
  return { body, act };
}

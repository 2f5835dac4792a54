import { useMutation, useQuery, useQueryClient } from '@tanstack/preact-query';
import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Query } from '../../data/api.ts';
import { Field } from '../parts/controls.tsx';
import { Failed, Loading } from '../parts/states.tsx';
import { useDialogs } from './dialogs.tsx';

const MAX_NOTE_LENGTH = 1000;

export const SOON = 'The figures follow within about five minutes.';

export interface Preview {
  /** What the action would do, with any fields that change that. */
  readonly body: ComponentChildren;
  /** Does it, and says how it went. Absent while it cannot be done. */
  readonly act?: false | ((note: string) => Promise<string>);
}

interface Props<Data> {
  readonly title: string;
  readonly verb: string;
  readonly isFinal?: boolean;
  /** Fields that choose what is loaded. */
  readonly fields?: ComponentChildren;
  /** What the effect is worked out from. Absent until the fields are filled in. */
  readonly query: Query<Data> | undefined;
  readonly children: (data: Data) => Preview;
}

/** Every action goes through this: its effect from figures that were read just now, then a note, then the act. */
export function ActionDialog<Data>({ title, verb, isFinal, fields, query, children }: Props<Data>): VNode {
  const { show, tell } = useDialogs();
  const queries = useQueryClient();
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const [note, setNote] = useState('');
  const [isNoteMissed, setNoteMissed] = useState(false);
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const { data, error, refetch } = useQuery({
    queryKey: ['effect', query?.queryKey],
    queryFn: () => query?.queryFn(),
    enabled: query !== undefined,
    gcTime: 0,
    // What the reader has checked must not change under their hand.
    staleTime: 'static',
  });
  const { body, act }: Partial<Preview> = data === undefined ? {} : children(data);
  const acting = useMutation({
    mutationFn: (run: () => Promise<string>) => run(),
    onSuccess: (outcome) => {
      dialog.current?.close();
      tell(outcome);
      void queries.invalidateQueries();
    },
  });

  const submit = (event: Event): void => {
    event.preventDefault();
    setNoteMissed(!note.trim());
    if (!note.trim()) dialog.current?.querySelector('textarea')?.focus();
    else if (act && !acting.isPending) acting.mutate(() => act(note.trim()));
  };
  return (
    <dialog
      ref={dialog}
      aria-labelledby={id}
      onClose={() => show(null)}
      onCancel={(event) => acting.isPending && event.preventDefault()}
    >
      <form onSubmit={submit}>
        <h2 id={id} tabIndex={-1} autofocus>
          {title}
        </h2>
        {fields}
        {error ? (
          <Failed error={error} onRetry={() => refetch()} />
        ) : query && data === undefined ? (
          <Loading />
        ) : (
          body
        )}
        <Field
          label="Note"
          hint="Say why. It is kept with your IAM identity."
          fault={
            isNoteMissed && !note.trim()
              ? 'Write a note first. It is kept with your IAM identity.'
              : undefined
          }
        >
          {(control) => (
            <textarea
              {...control}
              rows={2}
              aria-required
              maxLength={MAX_NOTE_LENGTH}
              value={note}
              onInput={({ currentTarget }) => setNote(currentTarget.value)}
            />
          )}
        </Field>
        {acting.error && <Failed error={acting.error} />}
        <div class="actions">
          <button type="button" disabled={acting.isPending} onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="submit" class={isFinal ? 'final' : 'primary'} disabled={!act}>
            {acting.isPending ? 'Working…' : verb}
          </button>
        </div>
      </form>
    </dialog>
  );
}

import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Query } from '../../data/api.ts';
import { Field } from '../parts/controls.tsx';
import { Failed, Loading, Notice } from '../parts/states.tsx';
import { useDialogs } from './dialogs.tsx';
import { useAction } from './use-action.ts';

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
  /** It cannot be undone. */
  readonly isFinal?: boolean;
  /** Fields that choose what is loaded. */
  readonly fields?: ComponentChildren;
  /** What the effect is worked out from. Absent until the fields are filled in. */
  readonly query: Query<Data> | undefined;
  readonly children: (data: Data) => Preview;
}

/** Every action goes through this: its effect from figures that were read just now, then a note, then the act. */
export function ActionDialog<Data>({
  title,
  verb,
  isFinal = false,
  fields,
  query,
  children,
}: Props<Data>): VNode {
  const { show, tell } = useDialogs();

  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const [note, setNote] = useState('');
  const [isNoteMissed, setNoteMissed] = useState(false);
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const { data, loadError, reload, isWorking, isInDoubt, error, confirm } = useAction(
    query,
    isFinal,
    (outcome) => {
      dialog.current?.close();
      // The button that opened it may be gone after the refresh.
      document.querySelector('main')?.focus({ preventScroll: true });
      tell(outcome);
    },
  );
  const { body, act }: Partial<Preview> = data === undefined ? {} : children(data);

  const submit = (event: Event): void => {
    event.preventDefault();
    setNoteMissed(!note.trim());
    if (!note.trim()) dialog.current?.querySelector('textarea')?.focus();
    else if (act) confirm(() => act(note.trim()));
  };
  return (
    <dialog
      ref={dialog}
      aria-labelledby={id}
      onClose={() => show(null)}
      onCancel={(event) => isWorking && event.preventDefault()}
    >
      <form onSubmit={submit}>
        <h2 id={id} tabIndex={-1} autofocus>
          {title}
        </h2>
        <fieldset disabled={isInDoubt}>
          {fields}
          {loadError ? (
            <Failed error={loadError} onRetry={reload} />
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
        </fieldset>
        <div class="dialog-end">
          {error && <Failed error={error} />}
          {isInDoubt && (
            <Notice tone="warning">
              It may have gone through. Trying again from here is safe: it is done only once.
            </Notice>
          )}
          <div class="actions">
            <button type="button" disabled={isWorking} onClick={() => dialog.current?.close()}>
              Cancel
            </button>
            <button type="submit" class={isFinal ? 'final' : 'primary'} disabled={!act}>
              {isWorking ? 'Working…' : verb}
            </button>
          </div>
        </div>
      </form>
    </dialog>
  );
}

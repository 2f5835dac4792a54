import { CircleCheck, X } from 'lucide-preact';
import { type ComponentChildren, createContext, type VNode } from 'preact';
import { useContext, useEffect, useMemo, useState } from 'preact/hooks';

interface DialogControls {
  /** Null closes it. */
  show(dialog: VNode | null): void;
  /** Says how an action went. */
  tell(outcome: string): void;
}

const Controls = createContext<DialogControls>({ show: () => undefined, tell: () => undefined });

export function useDialogs(): DialogControls {
  return useContext(Controls);
}

/** Holds the open dialog above the pages, so that it outlives a row that a refresh takes away. */
export function Dialogs({ children }: { children: ComponentChildren }): VNode {
  const [dialog, show] = useState<VNode | null>(null);
  const [outcome, tell] = useState('');
  useEffect(() => {
    const clear = (): void => {
      show(null);
      tell('');
    };
    addEventListener('hashchange', clear);
    return () => removeEventListener('hashchange', clear);
  }, []);
  return (
    <Controls.Provider value={useMemo(() => ({ show, tell }), [])}>
      {children}
      {dialog}
      <div aria-live="polite">
        {outcome && (
          <div class="toast">
            <CircleCheck aria-hidden />
            <p>{outcome}</p>
            <button type="button" class="quiet" aria-label="Dismiss" onClick={() => tell('')}>
              <X aria-hidden />
            </button>
          </div>
        )}
      </div>
    </Controls.Provider>
  );
}

interface ButtonProps {
  readonly dialog: VNode;
  /** Tells one row's button from the next, for a screen reader. */
  readonly subject?: string;
  readonly children: ComponentChildren;
}

export function DialogButton({ dialog, subject, children }: ButtonProps): VNode {
  const { show } = useDialogs();
  return (
    <button type="button" aria-haspopup="dialog" onClick={() => show(dialog)}>
      {children}
      {subject && <span class="unseen"> {subject}</span>}
    </button>
  );
}

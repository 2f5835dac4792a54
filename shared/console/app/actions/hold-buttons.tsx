import type { VNode } from 'preact';
import { isPauseId } from '../../../api/views.ts';
import { DialogButton } from './dialogs.tsx';
import { type HoldName, ReleaseDialog } from './release.tsx';
import { VoidHeldDialog } from './void.tsx';

/** A hold that is neither a pause nor above a limit ends by other means, which its explanation names. */
export function HoldButtons({ id, customer, limit }: HoldName & { limit: string | null }): VNode | null {
  const isPause = isPauseId(id);
  const release = <ReleaseDialog id={id} customer={customer} isPause={isPause} />;
  if (isPause) {
    return (
      <DialogButton dialog={release} subject={`billing for ${customer ?? 'all customers'}`}>
        Resume
      </DialogButton>
    );
  }
  if (limit === null || customer === undefined) return null;
  return (
    <>
      <DialogButton
        dialog={<VoidHeldDialog id={id} customer={customer} />}
        subject={`the held usage of ${customer}`}
      >
        Void
      </DialogButton>
      <DialogButton dialog={release} subject={`the held usage of ${customer}`}>
        Release
      </DialogButton>
    </>
  );
}

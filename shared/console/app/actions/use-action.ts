import { useMutation, useQuery, useQueryClient } from '@tanstack/preact-query';
import { useRef, useState } from 'preact/hooks';
import { sameData } from '../../../base/collections.ts';
import { isPassing } from '../../../sdk/client/errors.ts';
import type { Query } from '../../data/api.ts';

/** Does it, and says how it went. */
type Act = () => Promise<string>;

interface Action<Data> {
  /** What the effect is worked out from. */
  readonly data: Data | undefined;
  readonly loadError: Error | null;
  reload(): void;
  readonly isWorking: boolean;
  readonly error: Error | null;
  /** It was sent and no clear answer came. From then on `confirm` repeats that very request, which is safe. */
  readonly isInDoubt: boolean;
  confirm(act: Act): void;
}

/** An action that `isFinal` reads its effect once more, and is not done if that is no longer what was shown. */
export function useAction<Data>(
  query: Query<Data> | undefined,
  isFinal: boolean,
  onDone: (outcome: string) => void,
): Action<Data> {
  const queries = useQueryClient();
  const queryKey = ['effect', query?.queryKey];
  const {
    data,
    error: loadError,
    refetch,
  } = useQuery({
    queryKey,
    queryFn: () => query?.queryFn(),
    enabled: query !== undefined,
    gcTime: 0,
    // What the reader has checked must not change under their hand.
    staleTime: 'static',
  });
  const [doubtful, setDoubtful] = useState<{ readonly act: Act }>();
  // Not the mutation's own state, which a second click can come before.
  const isBusy = useRef(false);

  async function run(act: Act): Promise<string> {
    if (doubtful) return doubtful.act();
    const fresh = isFinal ? await query?.queryFn() : data;
    if (!sameData(fresh, data)) {
      queries.setQueryData(queryKey, fresh);
      throw new Error(
        'The figures have changed meanwhile, so nothing was done. Check them, and confirm again.',
      );
    }
    return act().catch((error: unknown) => {
      if (isPassing(error)) setDoubtful({ act });
      throw error;
    });
  }
  const { mutate, isPending, error } = useMutation({
    mutationFn: run,
    onSuccess: onDone,
    onSettled: () => {
      isBusy.current = false;
      void queries.invalidateQueries();
    },
  });
  return {
    data,
    loadError,
    reload: () => void refetch(),
    isWorking: isPending,
    error,
    isInDoubt: doubtful !== undefined,
    confirm(act) {
      if (!isBusy.current) mutate(act);
      isBusy.current = true;
    },
  };
}

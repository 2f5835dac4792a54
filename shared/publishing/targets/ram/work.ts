import type { Clock } from '../../../base/ports.ts';
import { MINUTE } from '../../../base/time.ts';
import type { Notes, PublicationError } from '../../pipeline/target.ts';
import type { RamApi } from './api.ts';

/** How long RAM's lists may lag behind a change that it has taken. */
export const TIME_TO_SHOW = 10 * MINUTE;

export interface SharePorts {
  readonly ram: RamApi;
  readonly notes: Notes;
  readonly clock: Clock;
}

export type Finding =
  'done' | 'no-trace' | { readonly waitingOn: string } | { readonly errors: readonly PublicationError[] };

/** One change to RAM, and how to tell from the real state whether it has been made. */
export interface Work {
  /** False when RAM answers that it did nothing. */
  perform(): Promise<boolean>;
  inspect(): Promise<Finding>;
}

export function doneIf(isDone: boolean): Finding {
  return isDone ? 'done' : 'no-trace';
}

export function failure(code: string, message: string): Finding {
  return { errors: [{ code, message }] };
}

/** Work that must not be done, since the live state is no longer what was planned for. */
export function impossible(message: string): Work {
  return {
    perform: async () => true,
    inspect: async () => failure('changed_since_plan', `${message} Plan again.`),
  };
}

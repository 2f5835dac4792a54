import type { RejectionCode } from '../../../api/usage.ts';
import { chunks } from '../../../base/collections.ts';
import { ApiError } from '../errors.ts';
import type { RecordedEvent } from './event.ts';

/** An event that sending again will not mend. */
export interface UsageRejection {
  readonly event: RecordedEvent;
  readonly code: RejectionCode | 'too_large';
  readonly message: string;
}

/** After an Error nothing is known: the event may have arrived, and is safe to send again. */
export type Outcome = 'taken' | Omit<UsageRejection, 'event'> | Error;

/** Makes one attempt, and gives an outcome for each event, in order. */
export type Destination = (events: readonly RecordedEvent[], signal: AbortSignal) => Promise<Outcome[]>;

/** Never throws, and ends as soon as the signal is aborted. */
export async function deliver(
  destination: Destination,
  events: readonly RecordedEvent[],
  signal: AbortSignal,
): Promise<Map<RecordedEvent, Outcome>> {
  const answers = await attempt(destination, events, signal).catch((error: unknown) =>
    events.map(() => (error instanceof Error ? error : new Error(String(error)))),
  );
  const outcomes = new Map<RecordedEvent, Outcome>();
  const suspects: RecordedEvent[] = [];
  for (const [index, event] of events.entries()) {
    const outcome = answers[index] ?? new Error('The answer left an event out.');
    if (!isAboutContent(outcome)) outcomes.set(event, outcome);
    else if (events.length === 1) outcomes.set(event, { code: outcome.code, message: outcome.message });
    else suspects.push(event);
  }
  // A proxy or a queue may refuse what the API takes. The same batch would then block all behind it.
  for (const half of chunks(suspects, Math.ceil(suspects.length / 2) || 1)) {
    for (const [event, outcome] of await deliver(destination, half, signal)) outcomes.set(event, outcome);
  }
  return outcomes;
}

function isAboutContent(outcome: Outcome): outcome is ApiError & { code: 'too_large' | 'invalid_event' } {
  return outcome instanceof ApiError && (outcome.code === 'too_large' || outcome.code === 'invalid_event');
}

/** Not all that a destination waits for heeds the signal: a provider of credentials does not. */
function attempt(
  destination: Destination,
  events: readonly RecordedEvent[],
  signal: AbortSignal,
): Promise<Outcome[]> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    destination(events, signal)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

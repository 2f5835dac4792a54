import type { RevenueQuery, RevenueView } from '../../api/money.ts';
import type { SummaryQuery, SummaryView } from '../../api/records.ts';
import type { UsageResult } from '../../api/usage.ts';
import type { EventFateView, VoidView } from '../../api/voids.ts';
import { ApiError } from './errors.ts';
import type { Time } from './json.ts';
import type { Outcome } from './recorder/delivery.ts';
import type { RecorderOptions } from './recorder/options.ts';
import { UsageRecorder } from './recorder/recorder.ts';
import type { Transport } from './transport.ts';
import type { KeyEvent, UsageEvent } from './usage-event.ts';

export interface SummaryFilter extends Partial<Omit<SummaryQuery, 'cursor' | 'from' | 'to'>> {
  /** The hour that holds this time is the first one counted. */
  readonly from?: Time;
  /** Hours that start at or after this time are left out. */
  readonly to?: Time;
}

export interface RevenueFilter extends Partial<Omit<RevenueQuery, 'cursor' | 'from' | 'to'>> {
  /** The UTC day that holds this time is the first one counted. */
  readonly from?: Time;
  /** Days that start at or after this time are left out. */
  readonly to?: Time;
}

export type VoidRequest = { readonly note: string; readonly dryRun?: boolean } & (
  | { readonly events: readonly { readonly id: string; readonly source?: string }[] }
  | {
      readonly customer: string;
      readonly dimension: string;
      readonly from: Time;
      readonly to: Time;
      /** Events that were accepted later are left alone. A dry run gives the time of its last. */
      readonly acceptedBy?: Time;
    }
);

interface Answer {
  readonly results?: UsageResult[];
}

export class Usage {
  private readonly transport: Transport;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  /**
   * One request of up to 1,000 events and 1 MiB, with a result for each, in order. A rejected event does not
   * throw, so read the results. After a throw, the same events are safe to send again.
   */
  async send(events: readonly (UsageEvent | KeyEvent)[]): Promise<UsageResult[]> {
    const ids = idsOf(events);
    return resultsFor(ids, await this.transport.call('recordUsage', { body: { events } }));
  }

  /** Takes events one at a time and sends them in batches. Make one for the process, and `close()` it. */
  recorder(options: RecorderOptions = {}): UsageRecorder {
    return new UsageRecorder(async (events, signal) => {
      const answer = await this.transport.attempt<Answer>('recordUsage', { body: { events } }, signal);
      return resultsFor(idsOf(events), answer).map(outcomeOf);
    }, options);
  }

  /** What became of the accepted usage: a line for each subscription and dimension. */
  summary(query: SummaryFilter = {}): AsyncIterable<SummaryView> {
    return this.transport.list('summarizeUsage', { query: { ...query } });
  }

  /** Estimated amounts by customer, dimension and day, with contract charges. */
  revenue(query: RevenueFilter = {}): AsyncIterable<RevenueView> {
    return this.transport.list('listRevenue', { query: { ...query } });
  }

  /** What became of one event. `source` is that of a CloudEvent. */
  event(id: string, source?: string): Promise<EventFateView> {
    return this.transport.call('getEvent', { query: { id, source } });
  }

  /** Takes events back. What is not sent yet is never billed, and what AWS has taken becomes a credit. */
  void(request: VoidRequest): Promise<VoidView> {
    return this.transport.call('voidUsage', { body: request });
  }
}

/** As the API gives them back. */
function idsOf(events: readonly (UsageEvent | KeyEvent)[]): (string | null)[] {
  return Array.from(events, (event) => (typeof event?.id === 'string' ? event.id.slice(0, 256) : null));
}

/** A 200 from something else, such as a proxy, must not pass for an acknowledgement. */
function resultsFor(ids: readonly (string | null)[], { results }: Answer): UsageResult[] {
  const isComplete = Array.isArray(results) && results.length === ids.length;
  if (isComplete && results.every((result, index) => result?.status && result.id === ids[index]))
    return results;
  const message = "The answer has no result for each event. Check that the URL is the stack's ApiUrl.";
  throw new ApiError(200, 'unexpected_answer', message);
}

function outcomeOf({
  status,
  code = 'invalid_event',
  message = `Its status is ${status}.`,
}: UsageResult): Outcome {
  return status === 'accepted' || status === 'duplicate' ? 'taken' : { code, message };
}

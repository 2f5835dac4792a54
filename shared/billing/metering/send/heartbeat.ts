import type { HealthView } from '../../../api/health.ts';
import { distinct } from '../../../base/collections.ts';
import type { Key } from '../../../base/store/table.ts';
import { isoTime, isoTimeOrNull } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { type Meaning, UNMENTIONED, UNPROCESSED, verdictOfError } from './verdicts.ts';
import type { BatchMeterUsage, WireResponse } from './wire.ts';

/** Two items, since most runs make no call and must leave the last answer alone. */
const LAST_RUN: Key = { pk: 'heartbeat#send', sk: 'run' };
const LAST_ANSWER: Key = { pk: 'heartbeat#send', sk: 'answer' };

type Fault = NonNullable<NonNullable<HealthView['lastAnswer']>['fault']>;

interface Answer {
  readonly at: number;
  readonly productCode?: string;
  readonly code: string;
  readonly message?: string;
  readonly fault?: Fault;
}

const FAULTS: Partial<Record<Meaning, Fault>> = {
  'account-fault': 'account',
  'product-fault': 'product',
  'try-again': 'aws',
  unknown: 'aws',
};

/** What one run of the sender leaves for `doctor`. No bill depends on it, so failing to store it fails nothing. */
export class Heartbeat {
  private readonly ports: BillingPorts;
  private answer?: Answer;

  constructor(ports: BillingPorts) {
    this.ports = ports;
  }

  /** The same call, with each answer noted. */
  overhear(batchMeterUsage: BatchMeterUsage): BatchMeterUsage {
    return async (request) => {
      try {
        const response = await batchMeterUsage(request);
        this.keep({ productCode: request.ProductCode, ...gistOf(response) });
        return response;
      } catch (error) {
        const { meaning, code, message } = verdictOfError(error);
        this.keep({ productCode: request.ProductCode, code, message, fault: FAULTS[meaning] ?? 'records' });
        throw error;
      }
    };
  }

  async saveAnswer(): Promise<void> {
    if (this.answer) await this.save(LAST_ANSWER, this.answer);
  }

  saveRun(): Promise<void> {
    return this.save(LAST_RUN, { at: this.ports.clock.now() });
  }

  private keep(answer: Omit<Answer, 'at'>): void {
    // Another product's success must not hide a fault that lasts.
    if (this.answer?.fault === 'account' || this.answer?.fault === 'product') return;
    this.answer = { ...answer, at: this.ports.clock.now() };
  }

  private async save(key: Key, data: object): Promise<void> {
    await this.ports.table
      .put({ ...key, data })
      .catch((error: unknown) => this.ports.log.warn('The heartbeat was not stored.', { error }));
  }
}

function gistOf({ Results, UnprocessedRecords }: WireResponse): Pick<Answer, 'code' | 'fault'> {
  const code = distinct(Results?.map((result) => result?.Status) ?? []).join(', ');
  if (code) return { code };
  return { code: (UnprocessedRecords?.length ? UNPROCESSED : UNMENTIONED).code, fault: 'aws' };
}

export async function readHeartbeat({
  table,
}: BillingPorts): Promise<Pick<HealthView, 'lastFlushAt' | 'lastAnswer'>> {
  const [run, answer] = await Promise.all([
    table.get<{ at: number }>(LAST_RUN),
    table.get<Answer>(LAST_ANSWER),
  ]);
  return {
    lastFlushAt: isoTimeOrNull(run?.data.at),
    lastAnswer: answer
      ? { productCode: null, message: null, fault: null, ...answer.data, at: isoTime(answer.data.at) }
      : null,
  };
}

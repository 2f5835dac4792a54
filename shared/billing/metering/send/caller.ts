import { groupBy, memoized } from '../../../base/collections.ts';
import { backoffMs, createPacer, type Pacer } from '../../../base/pacing.ts';
import type { TimeLeft } from '../../../base/ports.ts';
import { SECOND } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import {
  type Meaning,
  UNMENTIONED,
  UNPROCESSED,
  type Verdict,
  verdictOfError,
  verdictOfStatus,
} from './verdicts.ts';
import { type BatchMeterUsage, indexOfEcho, toRequest, type WireRecord, type WireResponse } from './wire.ts';

const CALLS_PER_SECOND = 10;
const RETRIES = 3;
const RETRY_BASE_MS = 100;
/** After this many calls in a row that got nowhere, the rest waits for the next run. */
const MAX_FRUITLESS_CALLS = 12;
/** When this many buyers are refused and none is taken, the fault is the product's. */
const MAX_REFUSED_BUYERS = 5;
/** Enough for a call to time out and for its outcome to be stored. */
const TIME_TO_STOP = 25 * SECOND;

const NAMES_NO_CULPRIT: readonly Meaning[] = [
  'bad-time',
  'bad-tags',
  'bad-dimension',
  'bad-buyer',
  'bad-request',
];

export interface MeteringPorts extends BillingPorts {
  readonly batchMeterUsage: BatchMeterUsage;
}

/** A record on its way, and what has been heard of it. */
export interface Submission {
  readonly wire: WireRecord;
  verdict?: Verdict;
  inDoubt: boolean;
}

/** What one run has learnt about a product. */
interface Standing {
  isFaulty?: boolean;
  /** AWS has taken a call for it. */
  isProven?: boolean;
  readonly refusedBuyers: Set<string>;
  readonly refusedDimensions: Set<string>;
}

/** Makes one run's calls: paces them, retries them, finds the culprit of a refusal, and knows when to stop. */
export class MeteringCaller {
  private readonly ports: MeteringPorts;
  private readonly timeLeft: TimeLeft;
  private readonly pace: Pacer;
  private fruitlessCalls = 0;
  private accountIsAtFault = false;
  private readonly standingOf = memoized(
    (): Standing => ({ refusedBuyers: new Set(), refusedDimensions: new Set() }),
  );

  constructor(ports: MeteringPorts, timeLeft: TimeLeft) {
    this.ports = ports;
    this.timeLeft = timeLeft;
    this.pace = createPacer(ports.clock, CALLS_PER_SECOND);
  }

  get hasStopped(): boolean {
    return (
      this.accountIsAtFault || this.fruitlessCalls >= MAX_FRUITLESS_CALLS || this.timeLeft() < TIME_TO_STOP
    );
  }

  serves(productCode: string): boolean {
    return !this.hasStopped && !this.standingOf(productCode).isFaulty;
  }

  /** Until AWS has answered for a product, its calls go one by one, so that an outage puts few records in doubt. */
  hasProven(productCode: string): boolean {
    return this.standingOf(productCode).isProven === true;
  }

  /** Such records travel apart, where they fail no others. */
  hasRefused(productCode: string, dimension: string): boolean {
    return this.standingOf(productCode).refusedDimensions.has(dimension);
  }

  /** Fills in each submission's verdict, as far as it gets. */
  async deliver(productCode: string, submissions: readonly Submission[]): Promise<void> {
    await this.callWithRetries(productCode, submissions);
    if (this.hasProven(productCode)) return;
    // A wrong identity mode looks the same, so no buyer is given up until AWS has taken another.
    for (const submission of submissions) {
      if (submission.verdict?.meaning === 'bad-buyer')
        submission.verdict = { ...submission.verdict, meaning: 'doubted-buyer' };
    }
  }

  private async callWithRetries(productCode: string, submissions: readonly Submission[]): Promise<void> {
    let left = submissions;
    for (let retry = 0; left.length > 0 && retry <= RETRIES; retry++) {
      if (retry > 0) await this.ports.clock.sleep(backoffMs(this.ports.chance, retry - 1, RETRY_BASE_MS));
      if (this.serves(productCode)) await this.pace();
      if (!this.serves(productCode)) return;
      left = await this.call(productCode, left);
    }
  }

  /** Returns those worth another try. */
  private async call(
    productCode: string,
    submissions: readonly Submission[],
  ): Promise<readonly Submission[]> {
    const records = submissions.map(({ wire }) => wire);
    this.ports.metrics.count('MeteringCalls');
    let response: WireResponse;
    try {
      response = await this.ports.batchMeterUsage(toRequest(productCode, records));
    } catch (error) {
      return this.afterError(productCode, submissions, verdictOfError(error));
    }

    const verdicts = new Map<number | undefined, Verdict>();
    for (const echo of response.UnprocessedRecords ?? [])
      verdicts.set(indexOfEcho(records, echo), UNPROCESSED);
    for (const { UsageRecord, Status, MeteringRecordId } of response.Results ?? []) {
      verdicts.set(indexOfEcho(records, UsageRecord), verdictOfStatus(Status, MeteringRecordId));
    }
    for (const [index, submission] of submissions.entries())
      hear(submission, verdicts.get(index) ?? UNMENTIONED);

    const left = submissions.filter(({ verdict }) => verdict === UNPROCESSED || verdict === UNMENTIONED);
    const hasProgressed = left.length < submissions.length;
    this.fruitlessCalls = hasProgressed ? 0 : this.fruitlessCalls + 1;
    this.standingOf(productCode).isProven ||= hasProgressed;
    return left;
  }

  private async afterError(
    productCode: string,
    submissions: readonly Submission[],
    verdict: Verdict,
  ): Promise<readonly Submission[]> {
    const { meaning, code, message } = verdict;
    const { log, metrics } = this.ports;
    const isLasting = meaning === 'account-fault' || meaning === 'product-fault';
    metrics.count('MeteringCallsFailed');
    log[isLasting ? 'error' : 'warn']('BatchMeterUsage failed.', {
      productCode,
      code,
      detail: message,
      meaning,
    });

    const groups = NAMES_NO_CULPRIT.includes(meaning) ? split(submissions, meaning) : [];
    if (groups.length > 1) {
      for (const submission of submissions) hear(submission, { ...verdict, meaning: 'suspect' });
      for (const group of groups) await this.callWithRetries(productCode, group);
      return [];
    }

    for (const submission of submissions) hear(submission, verdict);
    if (meaning === 'unknown' || meaning === 'try-again') {
      this.fruitlessCalls++;
      return submissions;
    }
    for (const { wire } of submissions) this.learn(this.standingOf(productCode), wire, meaning);
    return [];
  }

  private learn(standing: Standing, refused: WireRecord, meaning: Meaning): void {
    if (meaning === 'account-fault') this.accountIsAtFault = true;
    if (meaning === 'bad-dimension') standing.refusedDimensions.add(refused.Dimension);
    if (meaning === 'bad-buyer' || meaning === 'bad-request') standing.refusedBuyers.add(buyerOf(refused));
    const refusesAll = !standing.isProven && standing.refusedBuyers.size >= MAX_REFUSED_BUYERS;
    standing.isFaulty ||= meaning === 'product-fault' || refusesAll;
  }
}

function hear(submission: Submission, verdict: Verdict): void {
  submission.verdict = verdict;
  submission.inDoubt ||= verdict.meaning === 'unknown';
}

function buyerOf({ LicenseArn, CustomerIdentifier, CustomerAWSAccountId = '' }: WireRecord): string {
  return LicenseArn ?? CustomerIdentifier ?? CustomerAWSAccountId;
}

/** Ever finer ways to divide a refused call. Records that the last leaves together share their fault. */
function divisionsFor(meaning: Meaning): ((record: WireRecord) => unknown)[] {
  if (meaning === 'bad-dimension') return [({ Dimension }) => Dimension];
  return [buyerOf, meaning === 'bad-buyer' ? ({ Timestamp }) => Timestamp : (record) => record];
}

/** Halves a refused call. Empty when all of it is at fault. */
function split(submissions: readonly Submission[], meaning: Meaning): Submission[][] {
  for (const keyOf of divisionsFor(meaning)) {
    const units = [...groupBy(submissions, ({ wire }) => keyOf(wire)).values()];
    const middle = Math.ceil(units.length / 2);
    if (units.length > 1) return [units.slice(0, middle).flat(), units.slice(middle).flat()];
  }
  return [];
}

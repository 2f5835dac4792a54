import { setTimeout as sleep } from 'node:timers/promises';
import { hourOf } from '../../base/time.ts';
import { backoffMs, connect } from './connection.ts';
import { ContainerError, refusesTags } from './errors.ts';
import { readQuantity, readTags } from './input.ts';
import { Ledger, leftOver, nothingUnsent } from './ledger.ts';
import { type Report, tooOld } from './meter.ts';
import { MeterUsage } from './meter-usage.ts';
import { outcomeOf, type UsageOutcome } from './outcome.ts';
import { type ReporterOptions, readSettings, readWait, type Settings } from './reporter-options.ts';

export interface UsageReporter<Name extends string = string> {
  /** The workload's own Region, to which reports go. */
  readonly region: string;
  /** Counts usage in the current hour. Throws on bad input, and then counts nothing. */
  record(
    dimension: Name,
    quantity?: number | string,
    tags?: Readonly<Record<string, string | undefined>>,
  ): void;
  /** Saves, and tries once to send what is due. The reporter also does this by itself. */
  flush(): Promise<UsageOutcome[]>;
  /** Asks AWS whether the workload may report each dimension, and bills nothing. */
  dryRun(): Promise<void>;
  /** Reports the running hour too, and stops. Its outcomes account for all that was still owed. */
  close(options?: { timeoutMs?: number }): Promise<UsageOutcome[]>;
}

/** ECS and Kubernetes kill a container 30 seconds after SIGTERM. */
const CLOSE_TIMEOUT_MS = 20_000;
const CLOSE_PASSES = 5;
/** After this many, AWS is taken to be down until the next pass. */
const MAX_OUTAGE_CALLS = 3;
const MAY_BE_A_REPEAT =
  'If an earlier process on this instance reported the same quantity in this hour, AWS took this for a ' +
  'repeat and billed only one. A stateFile rules that out.';

/** Starts reporting usage with MeterUsage. Run one reporter for a product on each instance, task or pod. */
export async function startReporter<Name extends string>(
  options: ReporterOptions<Name>,
): Promise<UsageReporter<Name>> {
  const settings = readSettings(options);
  const { client, region } = await connect(options);
  const { unsent, dropped } = (await settings.file?.restore(settings.rules)) ?? {
    unsent: nothingUnsent(),
    dropped: [],
  };
  for (const outcome of dropped) settings.onOutcome(outcome);
  await settings.file?.save(unsent);
  const api = new MeterUsage(client, options.productCode);
  return new Reporter(settings, new Ledger(settings.rules, unsent), api, region);
}

class Reporter implements UsageReporter {
  readonly region: string;
  readonly #settings: Settings;
  readonly #ledger: Ledger;
  readonly #api: MeterUsage;
  readonly #timeUp = new AbortController();
  readonly #timer: NodeJS.Timeout;
  #lastStep: Promise<unknown> = Promise.resolve();
  #nextFlush: Promise<UsageOutcome[]> | undefined;
  #closing: Promise<UsageOutcome[]> | undefined;
  /** Of the current flush. */
  #outcomes: UsageOutcome[] = [];

  constructor(settings: Settings, ledger: Ledger, api: MeterUsage, region: string) {
    this.#settings = settings;
    this.#ledger = ledger;
    this.#api = api;
    this.region = region;
    this.#timer = setInterval(() => void this.flush().catch(settings.onError), settings.intervalMs).unref();
  }

  record(dimension: string, quantity: number | string = 1, tags?: Record<string, string | undefined>): void {
    if (this.#closing)
      throw new ContainerError('closed', `The reporter is closed, and ${dimension} was not counted.`);
    this.#ledger.record(dimension, readQuantity(dimension, quantity), readTags(tags), this.#settings.now());
  }

  flush(): Promise<UsageOutcome[]> {
    // Callers that come while one flush waits to start share it.
    this.#nextFlush ??= this.#serially(async () => {
      this.#nextFlush = undefined;
      if (this.#closing) return;
      const isTroubled = await this.#pass(false);
      // On AgentCore this may be the session's last flush, so what waited behind a report goes too.
      if (this.#settings.rules.agentCore && !isTroubled && this.#ledger.unsent.reports.length === 0)
        await this.#pass(false);
    });
    return this.#nextFlush;
  }

  async dryRun(): Promise<void> {
    for (const name of this.#settings.rules.dimensions.keys())
      await this.#api.dryRun(name, this.#settings.now());
  }

  async close({ timeoutMs = CLOSE_TIMEOUT_MS } = {}): Promise<UsageOutcome[]> {
    if (this.#closing) return this.#closing;
    const deadline = setTimeout(() => this.#timeUp.abort(), readWait('timeoutMs', timeoutMs));
    clearInterval(this.#timer);
    this.#closing = this.#serially(() => this.#drain()).finally(() => {
      clearTimeout(deadline);
      this.#api.disconnect();
    });
    return this.#closing;
  }

  #serially(work: () => Promise<void>): Promise<UsageOutcome[]> {
    const step = this.#lastStep.then(async () => {
      this.#outcomes = [];
      await work();
      return this.#outcomes;
    });
    this.#lastStep = step.catch(() => undefined);
    return step;
  }

  async #drain(): Promise<void> {
    const { signal } = this.#timeUp;
    try {
      // Earlier hours go first, so that what AWS hands back can still join the last report.
      await this.#pass(false);
      for (let pass = 1; pass <= CLOSE_PASSES; pass++) {
        const troubled = await this.#pass(true);
        if (!troubled || signal.aborted || pass === CLOSE_PASSES) break;
        await sleep(backoffMs(pass), undefined, { signal }).catch(() => undefined);
      }
    } catch (error) {
      // The file is out of date, so a restart may still send some of this.
      const rest = leftOver(
        this.#ledger.unsent,
        this.#settings.now(),
        'The state file could not be written.',
      );
      this.#announce(rest.map((outcome) => ({ ...outcome, status: 'unconfirmed' })));
      throw error;
    }
    const rest = leftOver(this.#ledger.unsent, this.#settings.now(), 'The reporter has closed.');
    this.#announce(this.#settings.file ? rest.map((outcome) => ({ ...outcome, status: 'saved' })) : rest);
  }

  /** Says whether another pass at once could get further. */
  async #pass(closing: boolean): Promise<boolean> {
    const now = this.#settings.now();
    this.#announce(this.#ledger.expire(now));
    this.#ledger.sealEndedHours(now);
    this.#ledger.sealRunningHour(now, closing);

    let outageCalls = 0;
    let untagged = false;
    for (const report of [...this.#ledger.unsent.reports]) {
      if (this.#timeUp.signal.aborted || outageCalls === MAX_OUTAGE_CALLS) break;
      if (tooOld(report.timestamp, this.#settings.now())) continue;
      const error = await this.#attempt(report);
      if (error?.retryable) outageCalls += 1;
      untagged ||= error !== undefined && refusesTags(error) && report.allocations.length > 0;
    }
    await this.#save();
    return outageCalls > 0 || untagged;
  }

  async #attempt(report: Report): Promise<ContainerError | undefined> {
    // Saved as in doubt before it leaves, since the process may die before the answer comes.
    const { inDoubt } = report;
    report.inDoubt = true;
    await this.#save().finally(() => {
      report.inDoubt = inDoubt;
    });

    const answer = await this.#api.send(report, this.#timeUp.signal);
    if (answer instanceof ContainerError) {
      this.#settings.onError(answer);
      this.#announce(this.#ledger.failed(report, answer));
      return answer;
    }
    this.#ledger.accepted(report);
    this.#announce([{ ...outcomeOf('billed', report, this.#reservation(report)), meteringRecordId: answer }]);
    return undefined;
  }

  /** AWS answers a repeat just as it answers a new report, and only a state file remembers the last process. */
  #reservation({ timestamp, units }: Report): string | undefined {
    const { file, rules } = this.#settings;
    const firstHour = hourOf(timestamp) === hourOf(rules.startedAt);
    return firstHour && units > 0 && !file && !rules.agentCore ? MAY_BE_A_REPEAT : undefined;
  }

  async #save(): Promise<void> {
    await this.#settings.file?.save(this.#ledger.unsent);
  }

  #announce(outcomes: readonly UsageOutcome[]): void {
    this.#outcomes.push(...outcomes);
    for (const outcome of outcomes) this.#settings.onOutcome(outcome);
  }
}

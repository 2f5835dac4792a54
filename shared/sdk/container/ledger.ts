/** Decides what is reported when, and what each answer means. It does no I/O. */
import { randomUUID } from 'node:crypto';
import type { Tags } from '../../base/allocations.ts';
import { weightsOf } from '../../base/allocations.ts';
import { distinct } from '../../base/collections.ts';
import type { Micros } from '../../base/quantity.ts';
import { HOUR, hourOf } from '../../base/time.ts';
import { type ContainerError, invalidInput, leavesDoubt, refusesTags } from './errors.ts';
import type { Dimension } from './input.ts';
import {
  add,
  carry,
  freeze,
  type Meter,
  newMeter,
  type Report,
  sealHour,
  tooOld,
  unreported,
  wholeUnits,
} from './meter.ts';
import { outcomeOf, type UsageOutcome } from './outcome.ts';

export interface UnsentUsage {
  readonly meters: Map<string, Meter>;
  /** Frozen, and not yet settled. */
  reports: Report[];
}

export interface Rules {
  readonly dimensions: ReadonlyMap<string, Dimension>;
  readonly agentCore: boolean;
  readonly reportIdleHours: boolean;
  readonly startedAt: number;
}

export function nothingUnsent(): UnsentUsage {
  return { meters: new Map(), reports: [] };
}

/** All that is still unsent, as it stands if nobody takes it up again. */
export function leftOver({ meters, reports }: UnsentUsage, now: number, why: string): UsageOutcome[] {
  const frozen = reports
    .filter(({ amount }) => amount > 0n)
    .map((report) => outcomeOf(report.inDoubt ? 'unconfirmed' : 'unbilled', report, because(why, report)));
  const loose = [...meters]
    .map(([dimension, meter]) => ({ dimension, timestamp: now, amount: unreported(meter) }))
    .filter(({ amount }) => amount > 0n)
    .map((rest) => {
      const reason = `${why} No report held this: it is short of a billed unit, or had no free hour to go in.`;
      return outcomeOf('unbilled', rest, reason);
    });
  return [...frozen, ...loose];
}

function because(why: string, { inDoubt, lastFailure }: Report): string {
  return [why, inDoubt && 'AWS may have taken an attempt.', lastFailure].filter(Boolean).join(' ');
}

export class Ledger {
  readonly unsent: UnsentUsage;
  readonly #rules: Rules;

  constructor(rules: Rules, unsent: UnsentUsage) {
    this.#rules = rules;
    this.unsent = unsent;
  }

  record(name: string, amount: Micros, tags: Tags, now: number): void {
    const dimension = this.#rules.dimensions.get(name);
    if (!dimension) {
      const known = [...this.#rules.dimensions.keys()].join(', ');
      throw invalidInput(`The reporter has no dimension "${name}". Use one of: ${known}.`);
    }
    add(this.#meter(name), dimension, hourOf(now), amount, tags);
  }

  /** Gives up the reports that AWS would no longer take. */
  expire(now: number): UsageOutcome[] {
    return this.unsent.reports
      .filter(({ timestamp }) => tooOld(timestamp, now))
      .flatMap((report) => this.#giveUp(report, "The report was not confirmed within AWS's 6 hours."));
  }

  /** Freezes a report for each hour that has ended. */
  sealEndedHours(now: number): void {
    const { dimensions, agentCore, reportIdleHours, startedAt } = this.#rules;
    const newest = hourOf(now) - HOUR;
    for (const [name, dimension] of dimensions) {
      const meter = this.#meter(name);
      const ranThen = newest >= hourOf(startedAt) && !agentCore;
      const hours = distinct([...meter.open.keys(), ranThen ? newest : undefined])
        .filter((hour) => hour > meter.sealedHour && hour <= newest)
        .sort((a, b) => a - b);
      for (const hour of hours) {
        const peak = sealHour(meter, dimension, hour);
        const due = wholeUnits(meter.carry.amount, dimension) > 0n || (reportIdleHours && !agentCore);
        if (due && !tooOld(hour, now))
          this.unsent.reports.push(freeze(meter, dimension, { name, hour, peak, now }));
      }
    }
  }

  /** Outside AgentCore this spends the hour's only report, so it waits for the shutdown. */
  sealRunningHour(now: number, closing: boolean): void {
    const { dimensions, agentCore } = this.#rules;
    const hour = hourOf(now);
    for (const [name, dimension] of dimensions) {
      const meter = this.#meter(name);
      // In an outage, usage gathers behind the report that waits, and the queue stays short.
      const waiting = this.unsent.reports.some((report) => report.dimension === name);
      if (!(agentCore ? closing || !waiting : closing && hour > meter.sealedHour)) continue;
      // With nothing to bill, the hour stays free for a restart.
      const owed = meter.carry.amount + (meter.open.get(hour)?.amount ?? 0n);
      if (wholeUnits(owed, dimension) === 0n) continue;
      const peak = sealHour(meter, dimension, hour);
      this.unsent.reports.push(freeze(meter, dimension, { name, hour, peak, now }));
    }
  }

  accepted(report: Report): void {
    this.#remove(report);
  }

  failed(report: Report, error: ContainerError): UsageOutcome[] {
    report.inDoubt ||= leavesDoubt(error);
    report.lastFailure = error.message;
    switch (error.code) {
      case 'duplicate_report':
        return this.#hourTaken(report);
      case 'token_conflict':
      case 'timestamp_out_of_bounds':
        return this.#giveUp(report, 'AWS will not take the report.');
      default: {
        // Tags only split the bill, so they must not hold it up.
        const untag = !report.inDoubt && refusesTags(error);
        // To the back, so that a report that always fails cannot starve the others.
        this.#remove(report);
        this.unsent.reports.push(untag ? { ...report, allocations: [], token: randomUUID() } : report);
        return [];
      }
    }
  }

  /** Whoever took the hour has billed a peak for it, of a size that AWS does not tell. */
  #hourTaken(report: Report): UsageOutcome[] {
    const why = 'The hour had been reported already.';
    if (report.inDoubt || report.peak === 0n) return this.#giveUp(report, why);
    const peak = { ...report, amount: report.peak, units: undefined };
    return [
      outcomeOf('unbilled', peak, because(`${why} Carrying its peak could bill that twice.`, report)),
      ...this.#giveUp(report, why, report.amount - report.peak),
    ];
  }

  #giveUp(report: Report, why: string, amount: Micros = report.amount): UsageOutcome[] {
    this.#remove(report);
    if (amount === 0n) return [];
    if (report.inDoubt) return [outcomeOf('unconfirmed', report, because(why, report))];
    carry(this.#meter(report.dimension), amount, weightsOf(report.allocations));
    return [outcomeOf('carried', { ...report, amount, units: undefined }, because(why, report))];
  }

  #remove(report: Report): void {
    this.unsent.reports = this.unsent.reports.filter((other) => other !== report);
  }

  #meter(name: string): Meter {
    const meter = this.unsent.meters.get(name) ?? newMeter();
    this.unsent.meters.set(name, meter);
    return meter;
  }
}

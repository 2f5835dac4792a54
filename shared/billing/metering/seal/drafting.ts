import type { Reason } from '../../../api/record-states.ts';
import {
  type Allocation,
  addInProportion,
  allocate,
  type Weights,
  weightsOf,
} from '../../../base/allocations.ts';
import { excess, least, type Micros, ONE, sum, toDecimal, toMicros } from '../../../base/quantity.ts';
import { dimensionOf } from '../../products.ts';
import type { Dimension, Product } from '../../settings.ts';
import { identityOf } from '../../subscriptions/identity.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import type { Calendar, Slot } from '../ledger/calendar.ts';
import type { Bill, EntitlementUse, LedgerRecord, Running, Take } from '../ledger/record.ts';
import { type Cover, coverOf, drawOnTerm } from '../owed/cover.ts';
import type { Tally } from '../owed/tally.ts';

const MAX_QUANTITY = 2_147_483_647n * ONE;

/** One dimension of one subscription, now. */
export interface Stream {
  readonly subscription: Subscription;
  readonly calendar: Calendar;
  /** Undefined once it has left the configuration. */
  readonly product: Product | undefined;
  readonly dimension: string;
}

/** What an hour still owes. */
export interface Owed {
  readonly tally: Tally;
  readonly taken: Micros;
  readonly cover: Cover;
}

/** A record that was never billed, and how its usage was tagged. */
export interface Returned {
  readonly record: LedgerRecord;
  readonly weights: Weights;
}

export type Unbilled = Owed | Returned;

/** A record whose attachments are still to be stored. */
export interface Draft {
  readonly record: LedgerRecord;
  readonly allocations: readonly Allocation[];
  readonly fingerprints: readonly number[];
}

interface Pool {
  readonly takes: Take[];
  readonly reclaims: LedgerRecord['reclaims'];
  readonly amount: Micros;
  readonly weights: Weights;
  readonly fingerprints: number[];
  readonly entitlementUse?: readonly EntitlementUse[];
}

/** Writes the next records of a ledger, each from the one before. It does the sums; the plan says where usage goes. */
export class Drafting {
  readonly drafts: Draft[] = [];
  private readonly stream: Stream;
  private readonly rules: Dimension | undefined;
  private sequence: number;
  private running: Running;
  private balanceWeights: Weights;

  constructor(stream: Stream, head: LedgerRecord | undefined, balanceWeights: Weights) {
    this.stream = stream;
    this.rules = dimensionOf(stream.product, stream.dimension);
    this.sequence = head?.sequence ?? 0;
    this.running = head?.running ?? { horizon: 0, balance: '0' };
    if (stream.calendar.wasTrial(head?.bill)) this.running = { ...this.running, balanceIsTrial: true };
    this.balanceWeights = balanceWeights;
  }

  get balance(): Micros {
    return toMicros(this.running.balance);
  }

  /** Whether the balance would come to more than zero in a record of its own. */
  get balanceIsBillable(): boolean {
    return this.rules !== undefined && this.balance >= this.step * BigInt(this.rules.per);
  }

  private get step(): Micros {
    return this.stream.product?.quantities === 'decimal' ? 1n : ONE;
  }

  bill(slot: Slot, unbilled: readonly Unbilled[]): void {
    // A balance never crosses between a trial and a paid term, in either direction.
    if (slot.trial !== (this.running.balanceIsTrial ?? false)) this.closeBalance();
    const pool = this.pool(unbilled, slot.trial);
    const carriedIn = this.balance;
    if (this.balanceIsBillable) addInProportion(pool.weights, this.balanceWeights, carriedIn);

    const per = BigInt(this.rules?.per ?? 1);
    const available = carriedIn + pool.amount;
    const quantity = least((available / per / this.step) * this.step, MAX_QUANTITY);
    const carriedOut = available - quantity * per;
    // Whatever AWS disliked about the tags must not cost the revenue a second time.
    const isUntagged = unbilled.some((usage) => 'record' in usage && usage.record.reason === 'tags_refused');
    const allocations = isUntagged ? [] : allocate(pool.weights, quantity, this.step);

    this.balanceWeights = weightsOf(allocations);
    this.running = {
      ...this.running,
      balance: toDecimal(carriedOut),
      balanceIsTrial: slot.trial || undefined,
    };
    this.append(pool, allocations, {
      carriedIn: toDecimal(carriedIn),
      amount: toDecimal(quantity * per),
      carriedOut: toDecimal(carriedOut),
      bill: this.billOf(slot, quantity),
      status: 'pending',
      sendBy: slot.sendBy,
    });
  }

  writeOff(reason: Reason, unbilled: readonly Unbilled[]): void {
    const pool = this.pool(unbilled, false);
    const isAllCovered = pool.amount === 0n;
    const cover = pool.takes.some((take) => take.entitled) ? 'entitlement' : 'free_trial';
    this.appendUnsent(pool, 0n, isAllCovered ? cover : reason);
  }

  closeBalance(): void {
    const carriedIn = this.balance;
    if (carriedIn === 0n) return;
    const wasTrial = this.running.balanceIsTrial;
    const reason = this.balanceIsBillable ? 'subscription_ended' : 'below_one_unit';
    this.running = { ...this.running, balance: '0', balanceIsTrial: undefined };
    this.appendUnsent(this.pool([], false), carriedIn, wasTrial ? 'free_trial' : reason);
  }

  private appendUnsent(pool: Pool, carriedIn: Micros, reason: Reason): void {
    const isCovered = reason === 'free_trial' || reason === 'entitlement';
    this.append(pool, [], {
      carriedIn: toDecimal(carriedIn),
      amount: toDecimal(carriedIn + pool.amount),
      carriedOut: '0',
      status: isCovered ? 'covered' : 'unbillable',
      reason,
      followUp: !isCovered || undefined,
    });
  }

  private billOf({ hour, timestamp, trial, opening }: Slot, quantity: Micros): Bill {
    const { subscription, product } = this.stream;
    return {
      hour,
      timestamp,
      identity: identityOf(subscription, product?.identity ?? 'license', timestamp),
      quantity: toDecimal(quantity),
      decimal: product?.quantities === 'decimal',
      trial: trial || undefined,
      opening: opening || undefined,
    };
  }

  private pool(unbilled: readonly Unbilled[], isTrialHour: boolean): Pool {
    const owed = unbilled.filter((usage) => 'tally' in usage);
    const returned = unbilled.filter((usage) => 'record' in usage);
    const weights: Weights = new Map();
    const amounts: Micros[] = [];
    let { entitlementUse } = this.running;

    const takes = owed.map((usage): Take => {
      const { tally, taken } = usage;
      const left = excess(tally.total.value, taken);
      const trial = isTrialHour ? 0n : tally.trialPart(taken);
      const { covered: entitled, uses } = this.entitled(usage, isTrialHour, entitlementUse ?? []);
      entitlementUse = uses.length > 0 ? uses : undefined;
      amounts.push(left - trial - entitled);
      addInProportion(weights, tally.weights, left - trial - entitled);
      return { hour: tally.hour, amount: toDecimal(left), entitled: ifAny(entitled), trial: ifAny(trial) };
    });
    const reclaims = returned.map(({ record: { sequence, amount }, weights: shares }) => {
      amounts.push(toMicros(amount));
      addInProportion(weights, shares, toMicros(amount));
      return { sequence, amount };
    });
    const fingerprints = owed.flatMap(({ tally }) => tally.fingerprints);
    return { takes, reclaims, amount: sum(amounts), weights, fingerprints, entitlementUse };
  }

  /** How much of an hour the contract covers, and how much of each term is used up after that. */
  private entitled(
    { tally, taken, cover }: Owed,
    isTrialHour: boolean,
    before: readonly EntitlementUse[],
  ): { covered: Micros; uses: readonly EntitlementUse[] } {
    const result = { covered: 0n, uses: before };
    if (typeof cover !== 'object') return result;
    if (this.rules?.aggregate === 'max') {
      const payable = excess(tally.total.value, taken) - (isTrialHour ? 0n : tally.trialPart(taken));
      return { ...result, covered: least(payable, excess(cover.amount, taken)) };
    }
    for (const { term, amount } of tally.partsByTerm(taken)) {
      if (term?.trial && !isTrialHour) continue;
      const own = coverOf(this.stream.subscription, this.stream.dimension, this.rules, tally.hour, term);
      const { covered, uses } = drawOnTerm(result.uses, typeof own === 'object' ? own : cover, amount);
      result.covered += covered;
      result.uses = uses;
    }
    return result;
  }

  private append(
    { takes, reclaims, fingerprints, entitlementUse }: Pool,
    allocations: readonly Allocation[],
    rest: Pick<
      LedgerRecord,
      'carriedIn' | 'amount' | 'carriedOut' | 'bill' | 'status' | 'reason' | 'sendBy' | 'followUp'
    >,
  ): void {
    const { subscription, dimension, calendar } = this.stream;
    const horizon = Math.max(this.running.horizon, rest.bill?.hour ?? 0, ...takes.map(({ hour }) => hour));
    this.running = { ...this.running, horizon, entitlementUse };
    const record: LedgerRecord = {
      subscriptionId: subscription.id,
      productCode: subscription.productCode,
      dimension,
      sequence: ++this.sequence,
      sealedAt: calendar.now,
      takes,
      reclaims,
      running: this.running,
      attempts: 0,
      doubts: [],
      ...rest,
    };
    this.drafts.push({ record, allocations, fingerprints });
  }
}

function ifAny(amount: Micros): string | undefined {
  return amount > 0n ? toDecimal(amount) : undefined;
}

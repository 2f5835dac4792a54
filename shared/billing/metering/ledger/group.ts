import { addWeight, type Tags, type Weights } from '../../../base/allocations.ts';
import { greatest, type Micros, ONE, toDecimal, toMicros } from '../../../base/quantity.ts';
import type { StoredEvent } from '../events/event.ts';
import { fingerprintOf } from '../events/fingerprints.ts';
import type { Placement } from '../owed/history.ts';
import { chargeKeyOf, chargeRefOf } from '../owed/owed.ts';
import type { Rules, Total } from '../owed/usage.ts';

/** What a record needs to know of a line's events, beyond their total. */
export interface Detail {
  /** Of the events that no record has taken. */
  readonly fingerprints: number[];
  readonly newWeights: Weights;
  readonly takenWeights: Weights;
}

type Flags = Pick<Total, 'customer' | 'late' | 'unpinned' | 'run'>;

/** The events that will make one total. */
export class Group {
  readonly placement: Placement;
  readonly dimension: string;
  readonly rules: Rules;
  readonly detail: Detail = { fingerprints: [], newWeights: new Map(), takenWeights: new Map() };
  /** For a `unique` dimension: when each key first came. Which of them are new is for the key sets to say. */
  readonly keys = new Map<string, { readonly time: number; readonly tags?: Tags }>();
  private readonly flags: Flags;
  private quantity: Micros = 0n;
  private voided: Micros = 0n;
  private allVoided = true;
  private first = Infinity;
  private last = 0;
  private tags: Tags | undefined;
  private standing: Total['standing'];

  constructor(placement: Placement, dimension: string, rules: Rules, flags: Flags) {
    this.placement = placement;
    this.dimension = dimension;
    this.rules = rules;
    this.flags = flags;
  }

  get lineKey(): string {
    return chargeKeyOf(chargeRefOf(this.placement, this.dimension, this.rules));
  }

  get total(): Total {
    const { dimension, rules, flags, first, last, tags, standing } = this;
    const voided = this.voided > 0n ? toDecimal(this.voided) : undefined;
    return {
      dimension,
      rules,
      ...flags,
      first,
      last,
      quantity: toDecimal(this.quantity),
      voided,
      allVoided: this.allVoided || undefined,
      tags,
      standing,
    };
  }

  add(event: StoredEvent, isVoided: boolean, isTaken: boolean): void {
    const { time, tags, key = '' } = event;
    const { aggregate } = this.rules;
    const quantity = toMicros(event.quantity);
    this.first = Math.min(this.first, time);
    this.last = Math.max(this.last, time);
    if (!isTaken) this.detail.fingerprints.push(fingerprintOf(event));

    this.allVoided &&= isVoided;
    if (isVoided) {
      this.voided =
        aggregate === 'max' || aggregate === 'level'
          ? greatest(this.voided, quantity)
          : this.voided + quantity;
    } else if (aggregate === 'sum') {
      this.quantity += quantity;
      addWeight(isTaken ? this.detail.takenWeights : this.detail.newWeights, tags, quantity);
    } else if (aggregate === 'unique') {
      if (time < (this.keys.get(key)?.time ?? Infinity)) this.keys.set(key, { time, tags });
    } else {
      if (quantity > this.quantity) [this.quantity, this.tags] = [quantity, tags];
      if (aggregate === 'level') this.stand(event, quantity);
    }
  }

  countKey(tags: Tags | undefined): void {
    this.quantity += ONE;
    addWeight(this.detail.newWeights, tags, ONE);
  }

  /** Of two reports with one timestamp the higher stands, so that the order of reading does not matter. */
  private stand({ time, quantity, tags }: StoredEvent, micros: Micros): void {
    const { standing = { time, quantity, tags, since: time } } = this;
    const isLater = time > standing.time || (time === standing.time && micros > toMicros(standing.quantity));
    this.standing = {
      ...(isLater ? { time, quantity, tags } : standing),
      since: Math.min(standing.since, time),
    };
  }
}

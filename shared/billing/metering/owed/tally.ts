import { addWeight, type Weights } from '../../../base/allocations.ts';
import { excess, greatest, least, type Micros, sum, toMicros } from '../../../base/quantity.ts';
import type { Item } from '../../../base/store/table.ts';
import type { Term } from '../../subscriptions/timeline.ts';
import type { Entry } from '../ledger/entries.ts';
import { fingerprintOf } from '../ledger/fingerprints.ts';
import type { Frozen } from '../ledger/record.ts';

/** What an hour's entries of one dimension come to. */
export class Total {
  protected summed = 0n;
  protected peak = 0n;

  add({ quantity, peak }: Entry): void {
    if (peak) this.peak = greatest(this.peak, toMicros(quantity));
    else this.summed += toMicros(quantity);
  }

  get value(): Micros {
    return this.summed + this.peak;
  }

  /** What these entries, none of them taken yet, add to an hour from which so much has been taken. */
  above(taken: Micros): Micros {
    return this.summed + excess(this.peak, taken);
  }
}

/** An hour's total, and what explains the part of it that no record has taken yet. */
export class Tally {
  readonly hour: number;
  readonly total = new Total();
  readonly fingerprints: number[] = [];
  private readonly paid = new Total();
  private readonly byTerm = new Map<Term | undefined, Total>();
  private readonly summedWeights: Weights = new Map();
  private peakEntry?: Entry;

  constructor(hour: number) {
    this.hour = hour;
  }

  add(item: Item<Entry>, { isTaken, term }: { isTaken: boolean; term: Term | undefined }): void {
    const entry = item.data;
    this.total.add(entry);
    if (isTaken) return;
    this.fingerprints.push(fingerprintOf(item));
    if (!term?.trial) this.paid.add(entry);
    const ofTerm = this.byTerm.get(term) ?? new Total();
    this.byTerm.set(term, ofTerm);
    ofTerm.add(entry);
    const quantity = toMicros(entry.quantity);
    if (!entry.peak) addWeight(this.summedWeights, entry.tags, quantity);
    else if (quantity > toMicros(this.peakEntry?.quantity ?? '0')) this.peakEntry = entry;
  }

  /** A peak belongs to the event that reached it. */
  get weights(): Weights {
    if (!this.peakEntry) return this.summedWeights;
    const weights = new Map(this.summedWeights);
    addWeight(weights, this.peakEntry.tags, toMicros(this.peakEntry.quantity));
    return weights;
  }

  /** What is left, by the term in which it was used. A renewal or a conversion can fall within an hour. */
  partsByTerm(taken: Micros): { term: Term | undefined; amount: Micros }[] {
    let left = excess(this.total.value, taken);
    return [...this.byTerm].map(([term, total]) => {
      const amount = least(left, total.above(taken));
      left -= amount;
      return { term, amount };
    });
  }

  /** The part of what is left that was used during a free trial. */
  trialPart(taken: Micros): Micros {
    const left = excess(this.total.value, taken);
    return left - least(left, this.paid.above(taken));
  }
}

export function takenFrom(records: readonly Frozen[], hour: number): Micros {
  return sum(
    records
      .flatMap(({ takes }) => takes.filter((take) => take.hour === hour))
      .map(({ amount }) => toMicros(amount)),
  );
}

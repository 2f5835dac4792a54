import { type Amount, ZERO } from '../../../base/amount.ts';
import { type HeldPart, heldPartsOf } from '../ledger/holds.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { amountIn, type Line, type Position, positionOf, tenureOf } from '../ledger/line.ts';
import type { Pause } from '../ledger/pauses.ts';
import { onwardFrom, type Tenure } from '../owed/tenures.ts';

/** A line while a plan works on it. The ledger's own stays as it is until the plan is adopted. */
export class Entry {
  line: Line;
  position: Position;
  held: readonly HeldPart[];
  /** What was set against a credit and is not yet in a record's arithmetic. */
  creditUsed: Amount = ZERO;
  /** The tenures under which it can be billed, its own first. */
  readonly tenures: readonly Tenure[];
  private readonly ledger: Ledger;
  private readonly pauses: readonly Pause[];

  constructor(ledger: Ledger, pauses: readonly Pause[], line: Line) {
    this.ledger = ledger;
    this.pauses = pauses;
    this.line = line;
    this.position = positionOf(ledger.history, line);
    this.held = heldPartsOf(ledger, pauses, line, this.position);
    // An operator may have usage billed to a buyer who has come back after a gap.
    const isRebilled = line.returned?.some(({ reason }) => reason === 'rebilled');
    this.tenures = onwardFrom(tenureOf(ledger.history, line), isRebilled ? 'next' : 'successor');
  }

  /** What is owed, in no record, and free to go. */
  get billable(): Amount {
    return this.position.unbilled.sub(
      amountIn(this.held.filter(({ cause }) => cause !== 'entitlement_unknown')),
    );
  }

  /** Whether all that is due of it is what the last record left over. */
  get isRemainder(): boolean {
    const { taken, returned, carried } = this.line;
    return !taken && !returned && carried !== undefined && this.billable.lte(carried);
  }

  update(changes: Partial<Line>): void {
    this.line = { ...this.line, ...changes };
    this.position = positionOf(this.ledger.history, this.line);
    this.held = heldPartsOf(this.ledger, this.pauses, this.line, this.position);
  }
}

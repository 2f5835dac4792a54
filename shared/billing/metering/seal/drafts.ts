import type { Reason, RecordStatus } from '../../../api/record-states.ts';
import { type Amount, amountOf, decimalOf, isPositive, smaller, total, ZERO } from '../../../base/amount.ts';
import { distinct, groupBy } from '../../../base/collections.ts';
import { ONE } from '../../../base/quantity.ts';
import { DAY, dayOf, HOUR } from '../../../base/time.ts';
import { identityOf } from '../../subscriptions/identity.ts';
import type { Slot } from '../ledger/calendar.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { hasNewEvents, type Line, type Lot } from '../ledger/line.ts';
import type { Bill, LedgerRecord } from '../ledger/record.ts';
import { type Stream, streamNameOf } from '../ledger/state.ts';
import { priced, worthOf } from '../ledger/worth.ts';
import { arithmeticOf, type Part } from './arithmetic.ts';
import type { Entry } from './entry.ts';

const MAX_QUANTITY = amountOf(2_147_483_647);

/** A record whose attachments are still to be stored. */
export interface Draft {
  readonly record: LedgerRecord;
  /** Its lines as they were before it. */
  readonly parts: readonly { readonly line: Line; readonly held: Amount }[];
}

type Outcome = Pick<
  LedgerRecord,
  'subscriptionId' | 'dimension' | 'status' | 'reason' | 'bill' | 'sendBy' | 'followUp'
>;

/** Writes the next records of a ledger and notes them in its lines. It does the sums; the plan says where usage goes. */
export class Drafts {
  readonly all: Draft[] = [];
  readonly streams: Record<string, Stream>;
  /** The least that a record can bill. */
  readonly step: Amount;
  private readonly ledger: Ledger;

  constructor(ledger: Ledger) {
    this.ledger = ledger;
    this.streams = { ...ledger.state.streams };
    this.step = amountOf(1).div(ledger.product?.quantities === 'decimal' ? ONE : 1n);
  }

  isFree({ tenure, hour }: Slot, dimension: string): boolean {
    return (
      this.streams[streamNameOf({ subscriptionId: tenure.subscription.id, dimension })]?.slots[
        hour / HOUR
      ] === undefined
    );
  }

  /** Bills as many whole steps as the lines come to, the oldest usage first. */
  bill(slot: Slot, dimension: string, entries: readonly Entry[]): void {
    const { product } = this.ledger;
    const { tenure, hour, timestamp, sendBy } = slot;
    const dueOf = (entry: Entry): Amount => (slot.charged ? entry.billable : entry.position.unreported);
    const quantity = smaller(total(entries.map(dueOf)).div(this.step).floor().mul(this.step), MAX_QUANTITY);
    let left = quantity;
    const parts = entries
      .toSorted((a, b) => a.line.hour - b.line.hour)
      .map((entry): Part => {
        const held = smaller(left, dueOf(entry));
        left = left.sub(held);
        return { entry, due: dueOf(entry), held };
      });
    const bill: Bill = {
      hour,
      timestamp,
      identity: identityOf(tenure.subscription, product?.identity ?? 'license', timestamp),
      quantity: decimalOf(quantity),
      decimal: product?.quantities === 'decimal',
      trial: slot.trial || undefined,
      unpriced: (!slot.charged && !slot.trial) || undefined,
      opening: slot.opening || undefined,
    };
    this.append(
      { subscriptionId: tenure.subscription.id, dimension, status: 'pending', bill, sendBy },
      parts,
      {},
    );
  }

  /** `provisional` if news of a successor should bring it back. */
  writeOff(reason: Reason, parts: readonly Part[], provisional = false): void {
    this.appendUnsent(
      'unbillable',
      reason,
      parts.filter(({ held }) => isPositive(held)),
      { provisional: provisional || undefined },
    );
  }

  /** States usage that is not owed and that no record of AWS's will hold, or a credit. */
  note(status: RecordStatus, reason: Reason, parts: readonly Part[]): void {
    this.appendUnsent(status, reason, parts, undefined);
  }

  private appendUnsent(
    status: RecordStatus,
    reason: Reason,
    parts: readonly Part[],
    lot: Pick<Lot, 'provisional'> | undefined,
  ): void {
    for (const own of groupBy(parts, ({ entry }) => streamNameOf(entry.line)).values()) {
      const { subscriptionId, dimension } = own[0].entry.line;
      this.append(
        { subscriptionId, dimension, status, reason, followUp: status !== 'covered' || undefined },
        own,
        lot,
      );
    }
  }

  private append(outcome: Outcome, parts: readonly Part[], lot: Pick<Lot, 'provisional'> | undefined): void {
    const { history, calendar, state } = this.ledger;
    const { subscriptionId, status, reason, bill } = outcome;
    const sequence = this.nextSequence(outcome);
    const isCharged = !bill?.trial && !bill?.unpriced;
    const sent = { subscriptionId, timestamp: bill?.timestamp };
    const record: LedgerRecord = {
      ...outcome,
      productCode: state.productCode,
      sequence,
      sealedAt: calendar.now,
      ...arithmeticOf(outcome, parts),
      worth: worthOf(
        isCharged ? parts.map(({ entry, held }) => priced(history, entry.line, held, sent)) : [],
      ),
      days: distinct(parts.map(({ entry }) => dayOf(entry.line.hour))),
      attempts: 0,
      doubts: [],
    };
    this.all.push({ record, parts: parts.map(({ entry, held }) => ({ line: entry.line, held })) });

    for (const { entry, due, held } of parts) {
      const { line } = entry;
      entry.creditUsed = ZERO;
      entry.update({
        lots:
          lot && isPositive(held)
            ? [...line.lots, { ...sent, sequence, amount: held, status, reason, ...lot }]
            : line.lots,
        takers: hasNewEvents(line) ? [...(line.takers ?? []), { subscriptionId, sequence }] : line.takers,
        carried: due.gt(held) ? due.sub(held) : undefined,
        taken: undefined,
        returned: undefined,
      });
    }
  }

  private nextSequence(outcome: Outcome): number {
    const { sequence: last = 0, slots = {} } = this.streams[streamNameOf(outcome)] ?? {};
    const oldest = (this.ledger.calendar.now - DAY - HOUR) / HOUR;
    const recent = Object.entries(slots).filter(([hour]) => Number(hour) >= oldest);
    const taken = outcome.bill ? [[outcome.bill.hour / HOUR, last + 1]] : [];
    this.streams[streamNameOf(outcome)] = {
      sequence: last + 1,
      slots: Object.fromEntries([...recent, ...taken]),
    };
    return last + 1;
  }
}

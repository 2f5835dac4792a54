import { distinct } from '../../../base/collections.ts';
import { digest } from '../../../base/digest.ts';
import { newRevision } from '../../../base/store/change.ts';
import {
  commit,
  finish,
  type Journal,
  journalIn,
  type Packed,
  type Write,
} from '../../../base/store/journal.ts';
import { annexOf, positionIn, timedPlace } from '../../../base/store/reading.ts';
import type { Item, Key } from '../../../base/store/table.ts';
import { dayOf } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { dimensionOf, productByCode } from '../../products.ts';
import type { Product } from '../../settings.ts';
import { readHoldingsOf } from '../../subscriptions/store.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { History } from '../owed/history.ts';
import type { Rules } from '../owed/usage.ts';
import { Calendar } from './calendar.ts';
import { Days } from './days.ts';
import { isOpen } from './line.ts';
import type { LedgerRecord } from './record.ts';
import { contentOf, FOLLOW_UP_LANE, RESERVED, recordKey, reserve } from './records.ts';
import { alarmTimeOf, emptyState, type LedgerState } from './state.ts';

/** Ledgers that have a hold, by when it needs a person. */
export const HOLD_LANE: string = annexOf(FOLLOW_UP_LANE, 'holds');

const OVERTAKEN = 'Another run has changed the ledger.';

export type Owner = Pick<Subscription, 'accountId' | 'productCode'>;

/** Another run has changed the ledger since this one read it. Nothing of this one's has been stored. */
export class Overtaken extends Error {
  override readonly name = 'Overtaken';
}

export function journalKey({ accountId, productCode }: Owner): Key {
  return { pk: `journal#${digest([accountId, productCode], 24)}`, sk: 'journal' };
}

/**
 * What one account owes for one product, and what has been billed of it. All its licences share one, since usage,
 * credits and allowances pass from one to the next, and so do all dimensions, since they can share an entitlement.
 */
export class Ledger {
  readonly state: LedgerState;
  readonly days: Days;
  readonly history: History;
  readonly calendar: Calendar;
  /** Undefined once it has left the configuration. */
  readonly product: Product | undefined;
  /** A preview works everything out in memory and stores nothing. */
  readonly isPreview: boolean;
  private readonly ports: BillingPorts;
  private revision: string | undefined;

  private constructor(
    ports: BillingPorts,
    owner: Owner,
    journal: Journal<LedgerState> | undefined,
    held: readonly Subscription[],
    isPreview: boolean,
  ) {
    const now = ports.clock.now();
    this.ports = ports;
    this.isPreview = isPreview;
    this.revision = journal?.revision;
    this.state = journal?.state ?? emptyState(owner.accountId, owner.productCode);
    this.product = productByCode(ports.config, owner.productCode);
    this.days = new Days(ports, journalKey(owner).pk.replace('journal#', 'days#'), !journal);
    this.history = new History(held, now, (dimension) => this.format1Rules(dimension));
    this.calendar = new Calendar(ports.config, this.history, now);
  }

  /** The ledger comes before the buyer's history and their events, so whatever it rests on is among what is read next. */
  static async read(ports: BillingPorts, owner: Owner, purpose: 'change' | 'preview'): Promise<Ledger> {
    const { table } = ports;
    const head = await table.get<Packed>(journalKey(owner));
    const journal = head && (await journalIn<LedgerState>(table, head));
    if (journal && purpose === 'change') await finish(table, journal);
    const ledger = new Ledger(
      ports,
      owner,
      journal,
      await readHoldingsOf(table, owner),
      purpose === 'preview',
    );
    for (const { item } of journal?.writes ?? []) await ledger.days.add(item as Item<Packed>);
    if (purpose === 'change') await ledger.days.load(ledger.state.openDays);
    return ledger;
  }

  /** The first time that they are asked for, they are pinned. */
  format1Rules(dimension: string): Rules | undefined {
    const { format1Rules: pinned } = this.state;
    if (Object.hasOwn(pinned, dimension)) return pinned[dimension];
    const configured = dimensionOf(this.product, dimension);
    if (!configured) return undefined;
    const rules: Rules = {
      per: configured.per,
      aggregate: configured.aggregate === 'max' ? 'max' : 'sum',
      overageOf: configured.overageOf,
    };
    this.state.format1Rules = { ...pinned, [dimension]: rules };
    return rules;
  }

  /**
   * Days are read as they are needed, so one can be a newer run's, with a licence that this run has not heard of.
   * Work that fails for such a reason throws `Overtaken`.
   */
  async unlessOvertaken<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (cause) {
      const head = await this.ports.table.get(journalKey(this.state));
      throw head?.revision === this.revision ? cause : new Overtaken(OVERTAKEN, { cause });
    }
  }

  /** Stores all changes, and these new records, as one. Throws `Overtaken`. */
  async save(records: readonly LedgerRecord[] = []): Promise<void> {
    if (this.isPreview) return;
    const { state, days, history } = this;
    state.openDays = distinct(
      [...days.lines.values()].map((line) => (isOpen(history, line) ? dayOf(line.hour) : undefined)),
    );
    const writes = [
      ...(await Promise.all(records.map((record) => this.writeOf(record)))),
      ...(await days.takeWrites()),
    ];
    const key = journalKey(state);
    const position =
      state.holds.length > 0
        ? positionIn(HOLD_LANE, timedPlace(Math.min(...state.holds.map(alarmTimeOf)), key.pk))
        : undefined;
    this.revision = await commit(this.ports, key, this.revision, { state, writes, position });
    if (this.revision === undefined) throw new Overtaken(OVERTAKEN);
  }

  private async writeOf(record: LedgerRecord): Promise<Write> {
    const { subscriptionId, dimension, sequence } = record;
    const counts = this.state.format1[subscriptionId];
    const followsFormat1 =
      counts !== undefined &&
      sequence === (Object.hasOwn(counts, dimension) ? Number(counts[dimension]) : 0) + 1;
    if (followsFormat1) await reserve(this.ports.table, record);
    const item = { ...recordKey(record), ...contentOf(record), revision: newRevision(this.ports.chance) };
    return { item, replaces: followsFormat1 ? RESERVED : undefined };
  }
}

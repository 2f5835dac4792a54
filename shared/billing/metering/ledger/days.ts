import { parseExact, stringifyExact } from '../../../base/amount.ts';
import { compare, groupBy } from '../../../base/collections.ts';
import { newRevision, type StorePorts } from '../../../base/store/change.ts';
import { type Packed, pack, unpack, type Write } from '../../../base/store/journal.ts';
import { readItems } from '../../../base/store/reading.ts';
import { type Item, type Key, LAST } from '../../../base/store/table.ts';
import { DAY, dayOf, sortableTime } from '../../../base/time.ts';
import { type Counters, NO_COUNTERS } from '../owed/counters.ts';
import { chargeKeyOf } from '../owed/owed.ts';
import { type HourUsage, hourKeyOf } from '../owed/usage.ts';
import type { Line } from './line.ts';
import type { LedgerDay } from './state.ts';

const FIRST = '0';
const LARGEST_PAGE = 400;

/** The days of one ledger that have been read, with the changes that a run has made to them. */
export class Days {
  /** By `hourKeyOf` and `chargeKeyOf`. */
  readonly usage = new Map<string, HourUsage>();
  readonly lines = new Map<string, Line>();
  readonly closings = new Map<number, Counters>();
  private readonly ports: StorePorts;
  private readonly partition: string;
  private readonly stored = new Map<number, { revision: string | undefined; text: string }>();
  /** Every day from this one on has been read, and so has the last one before it. */
  private completeFrom: number;

  /** `isNew` if the ledger has never been saved, so that there is no day to read. */
  constructor(ports: StorePorts, partition: string, isNew: boolean) {
    this.completeFrom = isNew ? 0 : Infinity;
    this.ports = ports;
    this.partition = partition;
  }

  setLine(line: Line): void {
    this.lines.set(chargeKeyOf(line), line);
  }

  setUsage(usage: HourUsage): void {
    this.usage.set(hourKeyOf(usage), usage);
  }

  /** Reads all that is needed to work out what is owed from this time on. */
  async loadFrom(time: number): Promise<void> {
    const from = dayOf(Math.max(time, 0));
    if (from >= this.completeFrom) return;
    const last = this.completeFrom === Infinity ? LAST : this.keyOf(this.completeFrom - DAY).sk;
    const expected = (Math.min(this.completeFrom, dayOf(this.ports.clock.now()) + DAY) - from) / DAY + 1;
    const query = { pk: this.partition, range: [FIRST, last] as const, descending: true };
    for await (const item of readItems<Packed>(this.ports.table, {
      ...query,
      limit: Math.min(Math.max(expected, 2), LARGEST_PAGE),
    })) {
      await this.add(item);
      if (Date.parse(item.sk) < from) break;
    }
    this.completeFrom = from;
  }

  async loadBetween(from: number, to: number): Promise<void> {
    const until = Math.min(to, this.completeFrom, this.ports.clock.now() + DAY);
    if (until <= from) return;
    const range = [this.keyOf(dayOf(Math.max(from, 0))).sk, this.keyOf(dayOf(until - 1)).sk] as const;
    for await (const item of readItems<Packed>(this.ports.table, { pk: this.partition, range }))
      await this.add(item);
  }

  async load(days: readonly number[]): Promise<void> {
    const missing = days.filter((day) => day < this.completeFrom && !this.stored.has(day));
    for (const item of await this.ports.table.getMany<Packed>(missing.map((day) => this.keyOf(day))))
      await this.add(item);
  }

  /** What is here already stands, so the journal's own copy of a day must come first. */
  async add({ pk, sk, data, revision }: Item<Packed>): Promise<void> {
    if (pk !== this.partition || this.stored.has(Date.parse(sk))) return;
    const text = await unpack(this.ports.table, data);
    const content = parseExact<LedgerDay>(text);
    this.stored.set(content.day, { revision, text });
    this.closings.set(content.day, content.closing);
    for (const usage of content.usage) this.setUsage(usage);
    for (const line of content.lines) this.setLine(line);
  }

  openingOf(day: number): Counters {
    return (
      this.closings.get(Math.max(...[...this.closings.keys()].filter((earlier) => earlier < day))) ??
      NO_COUNTERS
    );
  }

  /** One for each day that differs from what is stored. From then on they count as stored. */
  async takeWrites(): Promise<Write[]> {
    const usage = groupBy(this.usage.values(), ({ hour }) => dayOf(hour));
    const lines = groupBy(this.lines.values(), ({ hour }) => dayOf(hour));
    const writes: Write[] = [];
    for (const day of [...new Set([...usage.keys(), ...lines.keys(), ...this.closings.keys()])].sort(
      compare,
    )) {
      const closing = this.closings.get(day) ?? this.openingOf(day);
      const content: LedgerDay = { day, usage: usage.get(day) ?? [], lines: lines.get(day) ?? [], closing };
      const [before, text] = [this.stored.get(day), stringifyExact(content)];
      if (text === before?.text) continue;
      const [key, revision] = [this.keyOf(day), newRevision(this.ports.chance)];
      writes.push({
        item: { ...key, data: await pack(this.ports.table, key, text), revision },
        replaces: before?.revision,
      });
      this.stored.set(day, { revision, text });
    }
    return writes;
  }

  private keyOf(day: number): Key {
    return { pk: this.partition, sk: sortableTime(day).slice(0, 10) };
  }
}

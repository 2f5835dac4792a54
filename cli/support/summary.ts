import pMap from 'p-map';
import type { EventView, RecordView, SummaryView } from '../../shared/api/records.ts';
import { compare, groupBy } from '../../shared/base/collections.ts';
import { DAY, HOUR, hourOf } from '../../shared/base/time.ts';
import { UNKNOWN_WORTH } from '../../shared/billing/metering/ledger/worth.ts';
import type { StallkeeperClient } from '../../shared/sdk/client/index.ts';
import type { Period } from './arguments.ts';
import type { Signature } from './changes.ts';
import { gather, LARGEST_PAGE, READS_AT_ONCE } from './gathering.ts';
import type { Terminal } from './terminal.ts';

/** Who voided is kept on the events, of which an hour can hold a million. */
const MAX_EVENTS_SEARCHED = 10_000;
const MAX_RECORDS_SEARCHED = 50;

export interface SummaryLine extends SummaryView {
  /** Who voided its events and why, oldest first. A void shows here once its hour is sealed. */
  readonly voids: readonly Signature[];
  /** The search was cut short, so there can be other voids. */
  readonly mayHaveMoreVoids: boolean;
}

interface Scope extends Period {
  readonly customer?: string;
  readonly subscription?: string;
  readonly dimension?: string;
}

export async function readSummary(
  client: StallkeeperClient,
  terminal: Terminal,
  { dimension, ...scope }: Scope,
): Promise<SummaryLine[]> {
  const lines = await gather(terminal, client.usage.summary(scope));
  return pMap(
    lines.filter((line) => line.dimension === (dimension ?? line.dimension)).map(completed),
    async (line) => ({ ...line, ...(await readVoids(client, line, scope)) }),
    { concurrency: READS_AT_ONCE },
  );
}

/** A deployment that is older than this CLI knows neither voids nor prices. */
function completed(line: SummaryView): SummaryView {
  if (line.worth) return line;
  const unknown = (
    state: 'billed' | 'pending' | 'unconfirmed' | 'unbillable',
  ): SummaryView['worth']['billed'] => (line[state] === '0' ? [] : [UNKNOWN_WORTH]);
  const worth = {
    billed: unknown('billed'),
    pending: unknown('pending'),
    unconfirmed: unknown('unconfirmed'),
    unbillable: unknown('unbillable'),
    credit: [],
    refunded: [],
  };
  return { ...line, voided: '0', credit: '0', refunded: '0', worth };
}

/** Whether a time lies in the period's whole hours, as the summary counts them. */
export function periodTest({ from, to }: Period): (time: string) => boolean {
  const start = from ? hourOf(Date.parse(from)) : -Infinity;
  const end = to ? hourOf(Date.parse(to) - 1) + HOUR : Infinity;
  return (time) => Date.parse(time) >= start && Date.parse(time) < end;
}

/** One dimension's records from its newest, so that the cost follows the period's age and not the whole history. */
export async function* recordsSince(
  { records }: StallkeeperClient,
  { subscription, dimension }: Pick<SummaryView, 'subscription' | 'dimension'>,
  from: string | undefined,
): AsyncGenerator<RecordView> {
  for await (const record of records.list({ subscription, dimension, order: 'newest', limit: 500 })) {
    // No record holds an hour that lies a day after its sealing.
    if (from && Date.parse(record.sealedAt) < hourOf(Date.parse(from)) - DAY) return;
    yield record;
  }
}

async function readVoids(
  client: StallkeeperClient,
  line: SummaryView,
  period: Period,
): Promise<Pick<SummaryLine, 'voids' | 'mayHaveMoreVoids'>> {
  if (line.voided === '0') return { voids: [], mayHaveMoreVoids: false };
  const isInPeriod = periodTest(period);
  const found: EventView[] = [];
  let [records, events] = [0, 0];
  for await (const { id, takes } of recordsSince(client, line, period.from)) {
    if (!takes.some(({ hour, voided }) => voided !== '0' && isInPeriod(hour))) continue;
    if (++records > MAX_RECORDS_SEARCHED) return { voids: voidsOf(found), mayHaveMoreVoids: true };
    for await (const event of client.records.events(id, { limit: LARGEST_PAGE })) {
      if (++events > MAX_EVENTS_SEARCHED) return { voids: voidsOf(found), mayHaveMoreVoids: true };
      if (event.voided && isInPeriod(event.timestamp)) found.push(event);
    }
  }
  return { voids: voidsOf(found), mayHaveMoreVoids: false };
}

export function voidsOf(events: readonly EventView[]): Signature[] {
  return distinctVoids(events.flatMap(({ voided }) => voided ?? []));
}

/** A large void takes many requests, so one person's voids with one note count as one. */
export function distinctVoids(voids: readonly Signature[]): Signature[] {
  const inOrder = [...voids].sort((a, b) => compare(Date.parse(a.at), Date.parse(b.at)));
  return [...groupBy(inOrder, ({ by, note }) => JSON.stringify([by, note])).values()].flatMap((same) =>
    same.slice(0, 1),
  );
}

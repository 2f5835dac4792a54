import pMap from 'p-map';
import type { RecordView, SummaryView } from '../../../shared/api/records.ts';
import { collect, compare, groupBy } from '../../../shared/base/collections.ts';
import { quoted } from '../../../shared/base/input/schema.ts';
import { type Decimal, sum, toDecimal, toMicros } from '../../../shared/base/quantity.ts';
import { DAY, hourOf } from '../../../shared/base/time.ts';
import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import type { Period } from '../../support/arguments.ts';
import { Failure } from '../../support/failure.ts';
import { gather } from '../../support/gathering.ts';
import { counted, paragraphs, section, table } from '../../support/layout.ts';
import { summaryText } from '../../support/summary-text.ts';
import type { Terminal } from '../../support/terminal.ts';
import { readStory, type Story, storyText } from './story.ts';

const READS_AT_ONCE = 4;
const STORIES_BETWEEN_NOTES = 50;

interface Question extends Period {
  readonly customer: string;
  readonly dimension?: string;
}

/** What AWS took for the period's hours. */
interface Charge {
  readonly subscription: string;
  readonly product: string;
  readonly dimension: string;
  /** In billed units. */
  readonly quantity: Decimal;
  /** In event units. */
  readonly amount: Decimal;
  readonly records: number;
}

export interface Bill extends Question {
  readonly charges: readonly Charge[];
  /** By the hour in which usage happened, which can differ from the hour in which it was charged. */
  readonly usage: readonly SummaryView[];
  /** Oldest first, without the zeros of idle hours. */
  readonly records: readonly Story[];
  readonly olderRecords: number;
}

export async function explainBill(
  client: StallkeeperClient,
  terminal: Terminal,
  question: Question,
  depth: { readonly records: number; readonly events: number },
): Promise<Bill> {
  const { customer, dimension, from, to } = question;
  if ((await collect(client.subscriptions.list({ customer }), 1)).length === 0) {
    throw new Failure(
      'unknown_customer',
      `${quoted(customer)} is neither a record's id nor a customer. "stallkeeper subscriptions" lists the customers.`,
    );
  }
  const linesFrom = async (start?: string): Promise<SummaryView[]> =>
    (await collect(client.usage.summary({ customer, from: start, to }))).filter(
      (line) => line.dimension === (dimension ?? line.dimension),
    );
  const usage = await linesFrom(from);
  // Usage from before the period can be charged within it.
  const ledgers = from ? await linesFrom() : usage;
  const start = from ? hourOf(Date.parse(from)) : -Infinity;
  const end = to ? Date.parse(to) : Infinity;
  const isInPeriod = (time: string): boolean => Date.parse(time) >= start && Date.parse(time) < end;

  const found = (await gather(terminal, recordsSince(client, ledgers, start)))
    .filter((record) => !isIdle(record))
    .filter((record) => [timeOf(record), ...record.takes.map(({ hour }) => hour)].some(isInPeriod))
    .reverse()
    .sort((a, b) => Date.parse(timeOf(a)) - Date.parse(timeOf(b)) || compare(a.dimension, b.dimension));
  const newest = found.slice(-depth.records);
  const read = ({ id }: RecordView, index: number): Promise<Story> => {
    if (index > 0 && index % STORIES_BETWEEN_NOTES === 0)
      terminal.note(`Read the events of ${index} of ${newest.length} records.`);
    return readStory(client, terminal, id, depth.events);
  };
  return {
    ...question,
    charges: chargesOf(found.filter((record) => record.status === 'billed' && isInPeriod(timeOf(record)))),
    usage,
    records: await pMap(newest, read, { concurrency: READS_AT_ONCE }),
    olderRecords: found.length - newest.length,
  };
}

/** Each ledger from its end, so that the cost follows the period's age and not the whole history. */
async function* recordsSince(
  { records }: StallkeeperClient,
  ledgers: readonly SummaryView[],
  start: number,
): AsyncGenerator<RecordView> {
  for (const { subscription, dimension } of ledgers) {
    for await (const record of records.list({ subscription, dimension, order: 'newest', limit: 500 })) {
      // No record holds an hour that lies a day after its sealing.
      if (Date.parse(record.sealedAt) < start - DAY) break;
      yield record;
    }
  }
}

function timeOf({ hour, sealedAt }: RecordView): string {
  return hour ?? sealedAt;
}

function isIdle({ amount, takes, reclaims }: RecordView): boolean {
  return amount === '0' && takes.length + reclaims.length === 0;
}

function chargesOf(billed: readonly RecordView[]): Charge[] {
  const ledgers = groupBy(billed, ({ subscription, dimension }) => `${subscription} ${dimension}`);
  return [...ledgers.values()].flatMap((records) => {
    const total = (field: 'quantity' | 'amount'): Decimal =>
      toDecimal(sum(records.map((record) => toMicros(record[field] ?? '0'))));
    return records.slice(0, 1).map(({ subscription, product, dimension }) => ({
      subscription,
      product,
      dimension,
      quantity: total('quantity'),
      amount: total('amount'),
      records: records.length,
    }));
  });
}

export function billText({ customer, from, to, charges, usage, records, olderRecords }: Bill): string {
  const chargesText = table(
    charges,
    {
      PRODUCT: ({ product }) => product,
      DIMENSION: ({ dimension }) => dimension,
      'BILLED UNITS': ({ quantity }) => quantity,
      'EVENT UNITS': ({ amount }) => amount,
      RECORDS: ({ records: count }) => String(count),
      SUBSCRIPTION: ({ subscription }) => subscription,
    },
    'Nothing.',
  );
  return paragraphs(
    `${customer}, from ${from ?? 'the start'} until ${to ?? 'now'}`,
    section("What AWS took for these hours, to charge at the agreement's prices", [chargesText]),
    section('What became of the usage of these hours, in event units', [summaryText(usage)]),
    ...records.map(storyText),
    olderRecords > 0
      ? `The totals include ${counted(olderRecords, 'older record')}. Add --all to see each, or narrow the period.`
      : '',
  );
}

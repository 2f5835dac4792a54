import pMap from 'p-map';
import type { Money, RevenueView } from '../../../shared/api/money.ts';
import type { RecordView } from '../../../shared/api/records.ts';
import { collect, compare, groupBy } from '../../../shared/base/collections.ts';
import { type Decimal, sum, toDecimal, toMicros } from '../../../shared/base/quantity.ts';
import { addWorth, UNKNOWN_WORTH } from '../../../shared/billing/metering/ledger/worth.ts';
import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import type { Period } from '../../support/arguments.ts';
import { gather, READS_AT_ONCE } from '../../support/gathering.ts';
import { counted, paragraphs, section, table, usedColumns } from '../../support/layout.ts';
import { estimateText, worthText } from '../../support/money.ts';
import { readRevenueIfAny } from '../../support/revenue.ts';
import { periodTest, readSummary, recordsSince, type SummaryLine } from '../../support/summary.ts';
import { summaryText, totalWorth } from '../../support/summary-text.ts';
import type { Terminal } from '../../support/terminal.ts';
import { type CountingOf, readStory, type Story, storyText } from './story.ts';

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
  /** The part of the quantity that lay in a trial, or had no price. */
  readonly notCharged: Decimal;
  /** In event units. */
  readonly amount: Decimal;
  readonly worth: readonly Money[];
  readonly records: number;
}

export interface Bill extends Question {
  readonly charges: readonly Charge[];
  /** The charges of contracts that fell due on the period's days. */
  readonly contracts: readonly RevenueView[];
  /** By the hour in which usage happened, which can differ from the hour in which it was charged. */
  readonly usage: readonly SummaryLine[];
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
  const usage = await readSummary(client, terminal, question);
  const revenue = dimension ? [] : await readRevenueIfAny(client, terminal, { customer, from, to });
  // Usage from before the period can be charged within it.
  const ledgers = from ? await collect(client.usage.summary({ customer, to })) : usage;
  async function* candidates(): AsyncGenerator<RecordView> {
    const own = ledgers.filter((line) => line.dimension === (dimension ?? line.dimension));
    // A subscription that has changed hands has a line for each of its customers.
    for (const [line] of groupBy(own, (each) => `${each.subscription} ${each.dimension}`).values())
      if (line) yield* recordsSince(client, line, from);
  }
  const isInPeriod = periodTest(question);

  const found = (await gather(terminal, candidates()))
    .filter((record) => !isIdle(record))
    .filter((record) => [timeOf(record), ...record.takes.map(({ hour }) => hour)].some(isInPeriod))
    .reverse()
    .sort((a, b) => Date.parse(timeOf(a)) - Date.parse(timeOf(b)) || compare(a.dimension, b.dimension));
  const newest = found.slice(Math.max(0, found.length - depth.records));
  const read = ({ id }: RecordView, index: number): Promise<Story> => {
    if (index > 0 && index % STORIES_BETWEEN_NOTES === 0)
      terminal.note(`Read the events of ${index} of ${newest.length} records.`);
    return readStory(client, terminal, id, depth.events);
  };
  return {
    ...question,
    charges: chargesOf(found.filter((record) => record.status === 'billed' && isInPeriod(timeOf(record)))),
    contracts: revenue.filter(({ kind }) => kind === 'contract'),
    usage,
    records: await pMap(newest, read, { concurrency: READS_AT_ONCE }),
    olderRecords: found.length - newest.length,
  };
}

function timeOf({ hour, sealedAt }: RecordView): string {
  return hour ?? sealedAt;
}

function isIdle({ amount, takes, reclaims }: RecordView): boolean {
  return amount === '0' && takes.length + reclaims.length === 0;
}

function chargesOf(billed: readonly RecordView[]): Charge[] {
  const total = (records: readonly RecordView[], field: 'quantity' | 'amount'): Decimal =>
    toDecimal(sum(records.map((record) => toMicros(record[field] ?? '0'))));
  const ledgers = groupBy(billed, ({ subscription, dimension }) => `${subscription} ${dimension}`);
  return [...ledgers.values()].flatMap((records) =>
    records.slice(0, 1).map(({ subscription, product, dimension }) => ({
      subscription,
      product,
      dimension,
      quantity: total(records, 'quantity'),
      notCharged: total(
        records.filter(({ charged }) => charged === false),
        'quantity',
      ),
      amount: total(records, 'amount'),
      worth: addWorth(records.flatMap(({ worth = [UNKNOWN_WORTH] }) => worth)),
      records: records.length,
    })),
  );
}

export function billText(bill: Bill, countingOf: CountingOf): string {
  const { charges, contracts, usage, records, olderRecords } = bill;
  const chargesText = table(
    charges,
    {
      PRODUCT: ({ product }) => product,
      DIMENSION: ({ dimension }) => dimension,
      'BILLED UNITS': ({ quantity }) => quantity,
      ...usedColumns(charges, { 'OF THOSE, NOT CHARGED': ({ notCharged }) => notCharged }),
      'EVENT UNITS': ({ amount }) => amount,
      WORTH: ({ worth }) => worthText(worth),
      RECORDS: ({ records: count }) => String(count),
      SUBSCRIPTION: ({ subscription }) => subscription,
    },
    'Nothing.',
  );
  const more =
    records.length === 0
      ? `Add --detail for the arithmetic and the events of ${counted(olderRecords, 'record')}.`
      : `The totals include ${counted(olderRecords, 'older record')}. Add --all to see each, or narrow the period.`;
  return paragraphs(
    shortAnswer(bill),
    section(
      'Contract charges',
      contracts.map(
        ({ day, product, amount, currency }) => `${day}  ${product}  ${estimateText(amount, currency)}`,
      ),
    ),
    section('What AWS took for these hours', [chargesText]),
    section('What became of the usage of these hours, in event units', [summaryText(usage)]),
    ...records.map((story) => storyText(story, countingOf)),
    olderRecords > 0 ? more : '',
  );
}

function shortAnswer({ customer, dimension = 'usage', from, to, usage, contracts }: Bill): string {
  const worth = totalWorth(usage);
  const contracted = addWorth(
    contracts.map(({ amount, currency, estimated }) => ({ amount, currency, estimated })),
  );
  const forContracts = contracted.length > 0 ? `, and ${worthText(contracted)} for contracts` : '';
  const others: [string, readonly Money[]][] = [
    ['Not billed yet', worth.pending],
    ['Sent with no clear answer', worth.unconfirmed],
    ['Cannot be billed', worth.unbillable],
    ['Taken by AWS on top of that, and now a credit', worth.credit],
    ['Taken by AWS on top of that, and refunded', worth.refunded],
  ];
  return [
    `From ${from ?? 'the start'} until ${to ?? 'now'}, ${customer} pays ${worthText(worth.billed) || 'nothing'} for ${dimension}${forContracts}.`,
    ...others.flatMap(([what, some]) => (some.length > 0 ? `${what}: ${worthText(some)}.` : [])),
  ].join('\n');
}

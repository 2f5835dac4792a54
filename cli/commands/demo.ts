import { constants } from 'node:os';
import type { Command } from 'commander';
import type { BillTotal, TestSandbox } from '../../sandbox/testing.ts';
import type { RecordView, SummaryView } from '../../shared/api/records.ts';
import type { SubscriptionView } from '../../shared/api/subscriptions.ts';
import type { UsageResult } from '../../shared/api/usage.ts';
import { HOUR } from '../../shared/base/time.ts';
import { indented, paragraphs, table } from '../support/layout.ts';
import type { Terminal } from '../support/terminal.ts';

const CUSTOMER = 'tenant-1';
const ORDER = { product: 'acme', accountId: '222233334444' };
const MINUTES = 90;
const EVENTS = [
  { id: 'evt-1', dimension: 'requests', quantity: 3500 },
  { id: 'evt-2', dimension: 'requests', quantity: 1750 },
  { id: 'evt-3', dimension: 'storage_gb', quantity: 12 },
  { id: 'evt-4', dimension: 'seats', quantity: 4 },
  { id: 'evt-5', dimension: 'seats', quantity: 7 },
  { id: 'evt-2', dimension: 'requests', quantity: 1750 },
].map((event) => ({ ...event, customer: CUSTOMER }));

interface Sale {
  readonly subscription: SubscriptionView;
  readonly events: readonly ((typeof EVENTS)[number] & Partial<Pick<UsageResult, 'status'>>)[];
  readonly records: readonly RecordView[];
  readonly bill: readonly BillTotal[];
  readonly summary: readonly SummaryView[];
}

export function addDemoCommand(program: Command, terminal: Terminal): void {
  program
    .command('demo')
    .description('Run one sale from purchase to bill in a throwaway sandbox. It needs no AWS account.')
    .option('--json', 'print the subscription, events, records, bill and summary as JSON')
    .action(() => demo(terminal));
}

async function demo(terminal: Terminal): Promise<void> {
  terminal.note('Starting the backend against a simulated AWS Marketplace. The first start takes longest.');
  const { startSandbox } = await import('../../sandbox/testing.ts');
  const starting = startSandbox({ now: new Date(Math.floor(Date.now() / HOUR) * HOUR) });
  // Stopping deletes the sandbox's folder. A second Ctrl-C does not wait for that.
  const interrupt = (signal: NodeJS.Signals): void => {
    const exit = (): never => process.exit(128 + constants.signals[signal]);
    starting.then((sandbox) => sandbox.stop()).then(exit, exit);
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    const sandbox = await starting;
    const sale = await sell(sandbox).finally(sandbox.stop);
    terminal.result(sale, story(sale));
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}

async function sell(sandbox: TestSandbox): Promise<Sale> {
  const { usage, records } = sandbox.client;
  const { subscription } = await sandbox.subscribe(CUSTOMER, ORDER);
  const results = await usage.send(EVENTS);
  await sandbox.advance(MINUTES);
  return {
    subscription,
    events: EVENTS.map((event, index) => ({ ...event, status: results[index]?.status })),
    records: await all(records.list({ customer: CUSTOMER })),
    bill: (await sandbox.bill()).totals,
    summary: await all(usage.summary({ customer: CUSTOMER })),
  };
}

async function all<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list: Item[] = [];
  for await (const item of items) list.push(item);
  return list;
}

function story({ subscription, events, bill, summary }: Sale): string {
  const step = (heading: string, body: string): string => `${heading}\n${indented(body, '   ')}`;
  const dimension = (item: { dimension: string }): string => item.dimension;
  const sent = table(
    events,
    {
      EVENT: (e) => e.id,
      DIMENSION: dimension,
      QUANTITY: (e) => String(e.quantity),
      RESULT: (e) => e.status,
    },
    'Nothing.',
  );
  const billed = table(bill, { DIMENSION: dimension, QUANTITY: (total) => total.quantity }, 'Nothing.');
  const accounted = table(
    summary,
    { DIMENSION: dimension, ACCEPTED: (s) => s.accepted, BILLED: (s) => s.billed, PENDING: (s) => s.pending },
    'Nothing.',
  );
  return paragraphs(
    step(
      `1. AWS account ${subscription.accountId} buys ${subscription.product} and registers.`,
      `Your app claims the buyer as ${subscription.customer}. The subscription is ${subscription.status}.`,
    ),
    step('2. Your app reports usage, and sends one event twice.', sent),
    step(
      `3. ${MINUTES} minutes pass. AWS's bill counts requests by the thousand, and seats at their peak.`,
      billed,
    ),
    step('4. Every unit is accounted for. What is short of a thousand waits for the next record.', accounted),
    'Next: `stallkeeper sandbox` keeps one running, and `stallkeeper init` sets up your own product.',
  );
}

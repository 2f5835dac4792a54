import { constants } from 'node:os';
import type { Command } from 'commander';
import type { BillTotal, TestSandbox } from '../../sandbox/testing.ts';
import type { HoldView } from '../../shared/api/holds.ts';
import type { RecordView, SummaryView } from '../../shared/api/records.ts';
import type { SubscriptionView } from '../../shared/api/subscriptions.ts';
import type { UsageResult } from '../../shared/api/usage.ts';
import type { VoidView } from '../../shared/api/voids.ts';
import { collect } from '../../shared/base/collections.ts';
import { hourOf, MINUTE } from '../../shared/base/time.ts';
import { Failure } from '../support/failure.ts';
import { counted, indented, paragraphs, table } from '../support/layout.ts';
import { ESTIMATE_NOTE, worthText } from '../support/money.ts';
import { starterConfig } from '../support/starter-config.ts';
import type { Terminal } from '../support/terminal.ts';
import { type ConsoleFlags, runConsole, withConsoleOptions } from './console.ts';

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

const SPIKE = { id: 'evt-6', customer: CUSTOMER, dimension: 'requests', quantity: 1_797_588_000 };
/** From the end of the sale until the spike's hour is sealed. */
const MINUTES_TO_HOLD = 50;
const MINUTES_TO_SEAL = 5;

interface Mistake {
  readonly event: typeof SPIKE;
  readonly holds: readonly HoldView[];
  readonly voided: VoidView;
  readonly holdsAfter: readonly HoldView[];
  readonly billAfter: readonly BillTotal[];
}

interface Sale {
  readonly subscription: SubscriptionView;
  readonly events: readonly ((typeof EVENTS)[number] & Partial<Pick<UsageResult, 'status'>>)[];
  readonly records: readonly RecordView[];
  readonly bill: readonly BillTotal[];
  readonly summary: readonly SummaryView[];
  readonly spike: Mistake;
}

export function addDemoCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('demo')
    .description('Run one sale from purchase to bill, and stop a wrong quantity. It needs no AWS account.')
    .option('--console', 'play a month of a dozen customers instead, and open it in the console')
    .option('--json', "print the sale as JSON or, with --console, the console's address");
  withConsoleOptions(command).action((flags: ConsoleFlags & { console?: boolean }) => {
    if (!flags.console && (flags.port !== undefined || !flags.open))
      throw new Failure('invalid_argument', '--port and --no-open are for the console. Add --console.');
    terminal.note('Starting the backend against a simulated AWS Marketplace. The first start takes longest.');
    return flags.console ? showMonth(terminal, flags) : showSale(terminal);
  });
}

async function showSale(terminal: Terminal): Promise<void> {
  const { startSandbox } = await import('../../sandbox/testing.ts');
  const starting = startSandbox({ config: await starterConfig(), now: new Date(hourOf(Date.now())) });
  const sale = await stoppingOnSignal(starting, (sandbox) => sell(sandbox).finally(sandbox.stop));
  terminal.result(sale, story(sale));
}

async function showMonth(terminal: Terminal, flags: ConsoleFlags): Promise<void> {
  const { playMonths, startDemoSandbox } = await import('../demo/month.ts');
  const sandbox = await stoppingOnSignal(startDemoSandbox(), async (started) => {
    await playMonths(started, (day) => terminal.note(`Billing a dozen customers: ${day}`)).catch(
      async (error) => {
        await started.stop();
        throw error;
      },
    );
    return started;
  });
  // So that what a person releases or refunds goes on to AWS, as it would in a deployment.
  const ticking = setInterval(() => sandbox.advance(1).catch(() => {}), MINUTE);
  try {
    terminal.note(`To play a buyer or move the clock, open ${sandbox.url}. Nothing is kept after Ctrl-C.`);
    await runConsole(terminal, { url: sandbox.url, name: 'Demo' }, flags);
  } finally {
    clearInterval(ticking);
    await sandbox.stop();
  }
}

/** Stopping deletes the sandbox's folder. A second Ctrl-C does not wait for that. */
async function stoppingOnSignal<Result>(
  starting: Promise<TestSandbox>,
  work: (sandbox: TestSandbox) => Promise<Result>,
): Promise<Result> {
  let exiting: Promise<never> | undefined;
  const interrupt = (signal: NodeJS.Signals): void => {
    const exit = (): never => process.exit(128 + constants.signals[signal]);
    exiting = starting.then((sandbox) => sandbox.stop()).then(exit, exit);
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    return await work(await starting);
  } finally {
    // The work fails once its sandbox has stopped, which is no news to whoever stopped it.
    await exiting;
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
    records: await collect(records.list({ customer: CUSTOMER })),
    bill: (await sandbox.bill()).totals,
    summary: await collect(usage.summary({ customer: CUSTOMER })),
    spike: await stopSpike(sandbox),
  };
}

async function stopSpike(sandbox: TestSandbox): Promise<Mistake> {
  const { usage, holds } = sandbox.client;
  await usage.send([SPIKE]);
  await sandbox.advance(MINUTES_TO_HOLD - MINUTES_TO_SEAL, { skipSchedules: true });
  await sandbox.advance(MINUTES_TO_SEAL);
  const held = await collect(holds.list());
  const voided = await usage.void({
    events: [{ id: SPIKE.id }],
    note: 'A timestamp was sent as the quantity.',
  });
  await sandbox.advance(MINUTES_TO_SEAL);
  const billAfter = (await sandbox.bill()).totals;
  return { event: SPIKE, holds: held, voided, holdsAfter: await collect(holds.list()), billAfter };
}

function story({ subscription, events, bill, summary, spike }: Sale): string {
  const step = (heading: string, body: string): string => `${heading}\n${indented(body, '   ')}`;
  const dimension = (item: { dimension: string | null }): string | null => item.dimension;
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
  const billed = (totals: readonly BillTotal[]): string =>
    table(totals, { DIMENSION: dimension, QUANTITY: (total) => total.quantity }, 'Nothing.');
  const held = table(
    spike.holds,
    {
      DIMENSION: dimension,
      HELD: (h) => h.quantity,
      CAUSE: (h) => h.cause,
      WORTH: (h) => worthText(h.worth),
    },
    'Nothing is held.',
  );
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
      billed(bill),
    ),
    step('4. Every unit is accounted for. What is short of a thousand waits for the next record.', accounted),
    step(
      '5. A bug in your app sends a timestamp as a quantity. Its hour is held before AWS hears of it.',
      `${held}\n${ESTIMATE_NOTE}`,
    ),
    step(
      `6. You void ${spike.event.id}. That leaves ${counted(spike.holdsAfter.length, 'hold')}, and this on AWS's bill.`,
      billed(spike.billAfter),
    ),
    'Next: `stallkeeper sandbox` keeps one running, and `stallkeeper init` sets up your own product.',
  );
}

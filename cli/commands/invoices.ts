import type { Command } from 'commander';
import pMap from 'p-map';
import type { InvoicedMonthView } from '../../shared/api/refunds.ts';
import { buyerOf } from '../../shared/api/views.ts';
import { connect, remoteCommand } from '../support/connection.ts';
import { subscriptionsNamed } from '../support/customers.ts';
import { gather, LARGEST_PAGE, READS_AT_ONCE } from '../support/gathering.ts';
import { counted, paragraphs, section, table } from '../support/layout.ts';
import { amountText, estimateText, withEstimateNote, worthText } from '../support/money.ts';
import type { Terminal } from '../support/terminal.ts';

interface Flags {
  readonly customer?: string;
  readonly subscription?: string;
}

export function addInvoicesCommand(program: Command, terminal: Terminal): void {
  remoteCommand(program, 'invoices')
    .description("List AWS's invoices beside the estimate, and flag each month in which they differ.")
    .argument(
      '[customer]',
      'only those of this customer or subscription (default: all, which asks AWS about each)',
    )
    .option('--customer <id>', 'a claimed id or an AWS account id, in place of the argument')
    .option('--subscription <id>', 'a subscription, in place of the argument')
    .action(
      (named: string | undefined, { customer = named, subscription = customer }: Flags, command: Command) =>
        listInvoices(command, terminal, subscription),
    );
}

async function listInvoices(command: Command, terminal: Terminal, name: string | undefined): Promise<void> {
  const client = await connect(command);
  const subscriptions =
    name === undefined
      ? await gather(terminal, client.subscriptions.list({ limit: LARGEST_PAGE }))
      : await subscriptionsNamed(client, name);
  const answers = await pMap(
    subscriptions,
    async (each) => ({
      owner: { customer: buyerOf(each), subscription: each.id },
      ...(await client.refunds.invoices(each.id)),
    }),
    { concurrency: READS_AT_ONCE },
  );
  const items = answers.flatMap(({ owner, items }) => items.map((item) => ({ ...item, ...owner })));
  const months = answers.flatMap(({ owner, months }) => months.map((month) => ({ ...month, ...owner })));
  const credits = answers.flatMap(({ owner, credit }) => (credit.length > 0 ? { ...owner, credit } : []));
  const differing = months.filter(({ differs }) => differs).length;

  const invoicesText = table(
    items,
    {
      INVOICE: ({ id }) => id,
      CUSTOMER: ({ customer }) => customer,
      TYPE: ({ type }) => type,
      MONTH: ({ month }) => month,
      ISSUED: ({ issuedAt }) => issuedAt.slice(0, 10),
      AMOUNT: ({ amount, currency }) => amountText(amount, currency),
      REFUNDABLE: ({ type, refundable, currency }) =>
        type === 'invoice' ? amountText(refundable, currency) : '',
    },
    "There are no invoices. AWS invoices usage in the next month, and a resale's invoices are the reseller's.",
  );
  const monthsText = table(
    months,
    {
      MONTH: ({ month }) => month,
      CUSTOMER: ({ customer }) => customer,
      INVOICED: ({ invoiced, currency }) => currency && amountText(invoiced, currency),
      ESTIMATE: ({ estimate, currency }) => estimateText(estimate, currency),
      VERDICT: verdictOn,
      AGREEMENT: ({ agreementId }) => agreementId,
    },
    '',
  );
  const text = paragraphs(
    invoicesText,
    monthsText && section('By month', [monthsText]),
    differing > 0
      ? `The invoices differ from the estimate in ${counted(differing, 'month')}. "stallkeeper records explain CUSTOMER --month MONTH" shows what AWS took.`
      : '',
    section(
      'Credits, which "stallkeeper refunds create SUBSCRIPTION" pays back',
      credits.map(
        ({ customer, subscription, credit }) => `${customer}, ${subscription}: ${worthText(credit)}`,
      ),
    ),
  );
  terminal.result({ items, months, credits }, withEstimateNote(text));
}

function verdictOn({ differs, final }: InvoicedMonthView): string {
  if (differs === null) return 'cannot be compared';
  if (differs) return 'DIFFERS';
  return final ? 'agrees' : 'not fully invoiced yet';
}

import type { Command } from 'commander';
import type { Money } from '../../shared/api/money.ts';
import type { OverviewView } from '../../shared/api/overview.ts';
import { addWorth } from '../../shared/billing/metering/ledger/worth.ts';
import { connect, remoteCommand } from '../support/connection.ts';
import { fields, indented, paragraphs, table } from '../support/layout.ts';
import { withEstimateNote, worthText } from '../support/money.ts';
import type { Terminal } from '../support/terminal.ts';

const CUSTOMERS_SHOWN = 10;

export function addOverviewCommand(program: Command, terminal: Terminal): void {
  remoteCommand(program, 'overview')
    .description("Show this month's revenue, the top customers and what needs a person.")
    .action(async (_flags: unknown, command: Command) => {
      const overview = await (await connect(command)).operations.overview();
      terminal.result(overview, overviewText(overview));
    });
}

function overviewText(overview: OverviewView): string {
  const { asOf, updating, month, days, unknownPrices, customers, tasks, taskTotals } = overview;
  if (asOf === null)
    return 'The figures are being worked out for the first time. Ask again in a few minutes.';
  const revenue = (some: OverviewView['days']): string => {
    const amounts = some.flatMap(({ usage, contracts, currency }) =>
      [usage, contracts].map((amount): Money => ({ amount, currency, estimated: true })),
    );
    return worthText(addWorth(amounts)) || 'nothing';
  };
  const buyer = (row: { customer: string | null; accountId: string | null }): string =>
    row.customer ?? row.accountId ?? '(all)';
  const top = table(
    customers.top.slice(0, CUSTOMERS_SHOWN),
    {
      CUSTOMER: buyer,
      STATUS: ({ status, freeTrial }) => (freeTrial ? 'free trial' : status),
      'THIS MONTH': ({ thisMonth }) => worthText(thisMonth),
      'LAST MONTH': ({ lastMonth }) => worthText(lastMonth),
    },
    'There are none yet.',
  );
  const waiting = table(
    tasks,
    { KIND: ({ kind }) => kind, CUSTOMER: buyer, WORTH: ({ worth }) => worthText(worth), ID: ({ id }) => id },
    'Nothing.',
  );
  const unlisted = taskTotals.reduce((sum, { count }) => sum + count, 0) - tasks.length;
  return withEstimateNote(
    paragraphs(
      fields({
        'This month': revenue(days.filter(({ day }) => day >= month)),
        'Last month': revenue(days.filter(({ day }) => day < month)),
        'Left out':
          unknownPrices > 0 ? `the subscriptions whose prices are unknown (${unknownPrices})` : undefined,
        Customers: `${customers.total}, of which ${customers.active} active and ${customers.freeTrial} on a free trial`,
        'As of': updating ? `${asOf}; newer figures are being worked out` : asOf,
      }),
      `Top customers\n${indented(top)}`,
      `What needs a person\n${indented(waiting)}${unlisted > 0 ? `\n  and ${unlisted} more` : ''}`,
    ),
  );
}

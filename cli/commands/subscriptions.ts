import { type Command, Option } from 'commander';
import type { HistoryEntryView } from '../../shared/api/history.ts';
import { SUBSCRIPTION_STATUSES } from '../../shared/api/subscription-states.ts';
import type { SubscriptionView } from '../../shared/api/subscriptions.ts';
import type { Adoption, Conversion, SubscriptionFilter } from '../../shared/sdk/client/subscriptions.ts';
import { pairArgument, timeArgument } from '../support/arguments.ts';
import { noteOption, signatureText } from '../support/changes.ts';
import { connect, remoteCommand } from '../support/connection.ts';
import { connectFor, hintIfUnknown } from '../support/customers.ts';
import { Failure } from '../support/failure.ts';
import { gather } from '../support/gathering.ts';
import { fields, paragraphs, section, table } from '../support/layout.ts';
import { limitOption } from '../support/lists.ts';
import type { Terminal } from '../support/terminal.ts';

const ADOPT_HELP = `
Example:
  stallkeeper subscriptions adopt --product acme --account-id 111122223333 \\
    --license-arn "$LICENSE_ARN" --customer tenant-1 --bill-from 2026-12-18T10:00:00Z

Have the earlier integration stop before that hour, since AWS keeps the first record of each.`;

const ENTITLEMENTS_HELP = `
Examples:
  stallkeeper subscriptions entitlements sub_4b98b32feb667b01a50e9f02 call_pack=1000 seat_pack=10 \\
    --from 2026-12-01 --note "From the signed order"
  stallkeeper subscriptions entitlements sub_4b98b32feb667b01a50e9f02 --no-contract \\
    --from 2026-12-01 --note "Pay as you go"

Name all that the contract grants: usage of an entitlement that is left out is billed in full.`;

interface ConversionFlags extends Partial<Conversion> {
  readonly withdraw?: boolean;
  readonly note: string;
}

interface StatementFlags {
  readonly contract: boolean;
  readonly from: string;
  readonly note: string;
}

export function addSubscriptionsCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'subscriptions').description(
    "List, claim, adopt and correct buyers' subscriptions.",
  );
  const show = (subscription: SubscriptionView): void =>
    terminal.result(subscription, subscriptionText(subscription));

  group
    .command('show [id-or-customer]', { isDefault: true })
    .alias('list')
    .description(
      'Show one subscription, or list a customer\'s or all, oldest first. The word "show" is optional.',
    )
    .option('--customer <id>', 'list only those of this claimed id or AWS account id')
    .option('--agreement <id>', 'list only the one that has or had this agreement')
    .addOption(new Option('--status <status>', 'list only these').choices(SUBSCRIPTION_STATUSES))
    .addOption(limitOption())
    .action(
      async (
        named: string | undefined,
        { customer = named, agreement, status, limit }: SubscriptionFilter,
      ) => {
        if (named?.startsWith('sub_')) return show(await (await connect(group)).subscriptions.get(named));
        const { subscriptions } = await connectFor(group, customer);
        const items = await gather(terminal, subscriptions.list({ customer, agreement, status }), limit);
        terminal.result({ items }, listText(items));
      },
    );

  group
    .command('history')
    .description("Show what has happened to a customer's subscriptions, newest first.")
    .argument('<customer>', 'a claimed id or an AWS account id')
    .action(async (customer: string) => {
      const items = await gather(
        terminal,
        (await connectFor(group, customer)).subscriptions.history(customer),
      );
      terminal.result({ items }, historyText(items));
    });

  group
    .command('claim')
    .description('Tie a subscription to your own id for the buyer. Repeating it is safe.')
    .argument('<code>', 'the "registration" parameter with which the buyer reached your signupUrl')
    .argument('<customer>', 'your own id for the buyer')
    .addHelpText('after', '\nPut -- before a code that starts with a dash.')
    .action(async (code: string, customer: string) =>
      show(await (await connect(group)).subscriptions.claim(code, customer)),
    );

  group
    .command('adopt')
    .description('Take over a buyer from an earlier integration.')
    .requiredOption('--product <name>', 'the name or code of a configured product (required)')
    .requiredOption('--account-id <id>', "the buyer's AWS account id (required)")
    .requiredOption('--bill-from <time>', 'the first hour that is billed here (required)', timeArgument)
    .option('--customer <id>', 'your own id for the buyer')
    .option('--license-arn <arn>', 'for a product with identity: license')
    .option('--customer-identifier <id>', 'for a product with identity: customer-identifier')
    .option('--agreement-id <id>', "the buyer's agreement")
    .option(
      '--already-covered <dimension=quantity>',
      "event units of this term's entitlement that are used up; repeat it for more",
      pairArgument,
    )
    .addHelpText('after', ADOPT_HELP)
    .action(async (adoption: Adoption) => show(await (await connect(group)).subscriptions.adopt(adoption)));

  group
    .command('reassign')
    .description("Mend a wrong claim. The subscription's usage moves to that customer too.")
    .argument('<id>', "the subscription's id")
    .argument('<customer>', 'your own id for the buyer that it really belongs to')
    .addOption(noteOption())
    .action(async (id: string, customer: string, { note }: { note: string }) => {
      const client = await connect(group);
      const hint = await hintIfUnknown(client, customer);
      show(await client.subscriptions.reassign(id, { customer, note }));
      // The right customer often has no subscription yet, so this is no error.
      if (hint) terminal.note(`${customer} is a new customer. If that is a mistake, reassign again. ${hint}`);
    });

  group
    .command('entitlements')
    .description("State what a buyer's contract grants where AWS does not say, so that held usage is billed.")
    .argument('<id>', "the subscription's id")
    .argument('[name=units...]', 'each entitlement, in billed units', pairArgument)
    .option('--no-contract', 'the buyer has no contract, so all of their usage is owed')
    .requiredOption('--from <time>', 'since when that holds (required)', timeArgument)
    .addOption(noteOption())
    .addHelpText('after', ENTITLEMENTS_HELP)
    .action(async (id: string, granted: Record<string, string>, { contract, from, note }: StatementFlags) => {
      const entitlements = Object.entries(granted).map(([dimension, value]) => ({ dimension, value }));
      if (contract === (entitlements.length === 0))
        throw new Failure(
          'invalid_argument',
          'Give either entitlements, such as call_pack=1000, or --no-contract.',
        );
      show(await (await connect(group)).subscriptions.stateEntitlements(id, { entitlements, from, note }));
    });

  group
    .command('conversion')
    .description(
      'State when a free trial turned paid where AWS does not say, so that later usage counts as paid.',
    )
    .argument('<id>', "the subscription's id")
    .option('--from <time>', 'when it turned paid', timeArgument)
    .option('--withdraw', 'take back an earlier statement')
    .addOption(noteOption())
    .action(async (id: string, { from = null, withdraw = false, note }: ConversionFlags) => {
      if (withdraw === (from !== null))
        throw new Failure('invalid_argument', 'Give either --from or --withdraw.');
      show(await (await connect(group)).subscriptions.stateConversion(id, { from, note }));
    });
}

function listText(items: readonly SubscriptionView[]): string {
  return table(
    items,
    {
      ID: ({ id }) => id,
      CUSTOMER: ({ customer }) => customer,
      ACCOUNT: ({ accountId }) => accountId,
      PRODUCT: ({ product }) => product,
      STATUS: statusText,
      STARTED: ({ startsAt }) => startsAt,
      REGISTERED: ({ registeredAt }) => registeredAt,
      ENDED: ({ endedAt }) => endedAt,
    },
    'There are no such subscriptions.',
  );
}

function historyText(items: readonly HistoryEntryView[]): string {
  return table(
    items,
    {
      TIME: ({ at }) => at,
      PRODUCT: ({ product }) => product,
      WHAT: ({ summary, operator }) =>
        operator ? `${summary} By ${operator.by}: ${operator.note}` : summary,
    },
    'Nothing has happened yet.',
  );
}

function statusText({ status, freeTrial }: SubscriptionView): string {
  return freeTrial ? `${status} (free trial)` : status;
}

function subscriptionText(subscription: SubscriptionView): string {
  const {
    contact,
    entitlements,
    advisory,
    unpricedDimensions,
    currency,
    prices = [],
    statements = [],
    reassignments = [],
  } = subscription;
  return paragraphs(
    fields({
      Subscription: subscription.id,
      Status: statusText(subscription),
      Customer: subscription.customer ?? 'not claimed',
      Product: `${subscription.product} (${subscription.productCode})`,
      Account: subscription.accountId,
      Licence: subscription.licenseArn,
      'Customer identifier': subscription.customerIdentifier,
      Agreement: subscription.agreementId,
      Sold: subscription.resale ? 'by a reseller, so its prices and terms cannot be read' : undefined,
      Contact: contact && `${contact.name}, ${contact.company}, ${contact.email}`,
      Started: subscription.startsAt,
      Registered: subscription.registeredAt ?? 'not yet',
      'Billed from': subscription.billFrom,
      'Contract ends': subscription.agreementEndsAt,
      Ended: subscription.endedAt,
      'AWS takes usage until': subscription.closesAt,
    }),
    section(
      'Prices',
      prices.map(
        ({ dimension, price, per }) => `${dimension}: ${price} ${currency} for ${per ?? 'a billed unit'}`,
      ),
    ),
    section(
      'Entitlements',
      entitlements.map(
        ({ dimension, value, expiresAt }) =>
          `${dimension}: ${value}${expiresAt ? `, until ${expiresAt}` : ''}`,
      ),
    ),
    section(
      'Stated entitlements',
      statements.map((statement) => {
        const granted = statement.entitlements.map(({ dimension, value }) => `${dimension}=${value}`);
        return `From ${statement.from}, ${granted.join(' ') || 'no contract'}. Stated ${signatureText(statement)}`;
      }),
    ),
    section(
      'Reassigned',
      reassignments.map(
        (each) => `From ${each.previousCustomer ?? 'nobody'} to ${each.customer}, ${signatureText(each)}`,
      ),
    ),
    section('Warnings', [
      ...(advisory ? ['AWS suspects fraud or a closed account.'] : []),
      ...unpricedDimensions.map(
        (dimension) =>
          `The agreement does not price ${dimension}, so AWS takes its usage and never charges it.`,
      ),
    ]),
  );
}

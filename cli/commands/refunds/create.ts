import { type Command, InvalidArgumentError, Option } from 'commander';
import { type RefundView, refundView } from '../../../shared/api/refunds.ts';
import { buyerOf } from '../../../shared/api/views.ts';
import { collect } from '../../../shared/base/collections.ts';
import { digest } from '../../../shared/base/digest.ts';
import { parseQuantity, toDecimal } from '../../../shared/base/quantity.ts';
import { isPassing } from '../../../shared/sdk/client/errors.ts';
import type { StallkeeperClient, SubscriptionView } from '../../../shared/sdk/client/index.ts';
import type { RefundRequest } from '../../../shared/sdk/client/refunds.ts';
import { noteOption, requireYes } from '../../support/changes.ts';
import { connect, isMissingRoute } from '../../support/connection.ts';
import { subscriptionsNamed } from '../../support/customers.ts';
import { Failure } from '../../support/failure.ts';
import { fields } from '../../support/layout.ts';
import { amountText, withEstimateNote, worthText } from '../../support/money.ts';
import type { Terminal } from '../../support/terminal.ts';
import { type Proposal, propose } from './proposal.ts';
import { refundText } from './text.ts';

const USUAL_REASON = 'INCORRECT_METERING';

interface Flags {
  readonly amount?: string;
  readonly invoice?: string;
  readonly reason?: RefundView['reason'];
  readonly keepCredit?: boolean;
  readonly madeElsewhere?: boolean;
  readonly id?: string;
  readonly note: string;
  readonly dryRun?: boolean;
  readonly yes?: boolean;
}

const HELP = `
Examples:
  stallkeeper refunds create tenant-1 --note "Voided test traffic"
  stallkeeper refunds create tenant-1 --amount 25 --reason BUYER_DISSATISFACTION --id ticket-812 --note "Outage"

With the same --id, a repeat is the same refund. Without one, a refund that looks like a repeat is refused.`;

export function addCreateCommand(refunds: Command, terminal: Terminal): void {
  refunds
    .command('create')
    .description("Pay back a subscription's credit, or another amount. It cannot be undone.")
    .argument('<customer-or-subscription>', 'a subscription, or a customer who has only one')
    .option(
      '--amount <decimal>',
      "in the invoice's currency, before tax (default: the credit)",
      amountArgument,
    )
    .option(
      '--invoice <id>',
      'the invoice (default: the newest that covers it, of a month with credit if any)',
    )
    .addOption(
      new Option('--reason <reason>', `for AWS (default: ${USUAL_REASON})`).choices(
        refundView.shape.reason.options,
      ),
    )
    .option('--keep-credit', "leave the subscription's credit as it is, whatever the reason")
    .option(
      '--made-elsewhere',
      "only note a refund that AWS's portal, AWS or a reseller has paid; needs --amount and --invoice",
    )
    .option('--id <id>', 'your own id for the refund')
    .addOption(noteOption())
    .option('--dry-run', 'show what it proposes, and change nothing')
    .option('-y, --yes', 'do not ask')
    .addHelpText('after', HELP)
    .action(async (name: string, flags: Flags) => {
      if (flags.amount === undefined && (flags.keepCredit || (flags.reason ?? USUAL_REASON) !== USUAL_REASON))
        throw new Failure(
          'invalid_argument',
          'Give --amount too. The credit is proposed only for wrong metering that it pays off.',
        );
      const client = await connect(refunds);
      await (flags.madeElsewhere ? note : create)(
        client,
        terminal,
        await onlySubscription(client, name),
        flags,
      );
    });
}

function amountArgument(text: string): string {
  const amount = parseQuantity(text);
  if (typeof amount === 'bigint' && amount > 0n) return toDecimal(amount);
  throw new InvalidArgumentError('Give an amount above zero, such as 12.50.');
}

async function onlySubscription(client: StallkeeperClient, name: string): Promise<SubscriptionView> {
  const found = await subscriptionsNamed(client, name);
  if (found[0] && found.length === 1) return found[0];
  const listed = found.map(({ id, product, status }) => `${id} (${product}, ${status})`).join(', ');
  throw new Failure('ambiguous_subscription', `${name} has several subscriptions. Name one: ${listed}.`);
}

async function create(
  client: StallkeeperClient,
  terminal: Terminal,
  subscription: SubscriptionView,
  flags: Flags,
): Promise<void> {
  const earlier = await collect(client.refunds.list({ subscription: subscription.id }));
  const same = earlier.find(({ id }) => id === flags.id);
  const common = { subscription: subscription.id, note: flags.note, usesCredit: flags.keepCredit && false };
  if (same) {
    // The deployment refuses it if anything that was given differs.
    const {
      id,
      amount = same.amount,
      invoice: invoiceId = same.invoiceId,
      reason = same.reason,
    } = { ...flags, id: same.id };
    const refund = flags.dryRun
      ? same
      : await submit(client, terminal, { ...common, id, amount, invoiceId, reason });
    terminal.note(`${id} was requested before, and is made at most once.`);
    return terminal.result(refund, refundText(refund));
  }
  if (flags.id === undefined) refuseRepeat(earlier, flags);

  const proposal = await propose(client, subscription, flags);
  const { amount, invoice, credit } = proposal;
  // Not random, so that a retry gets the same id while the first attempt is not in the list yet.
  const { id = `refund-${digest([subscription.id, earlier.length], 12)}`, reason = USUAL_REASON } = flags;
  const request = { ...common, id, amount, invoiceId: invoice.id, reason };
  const text = proposalText(subscription, proposal, request);
  if (flags.dryRun)
    return terminal.result({ dryRun: true, ...request, currency: invoice.currency, credit }, text);
  terminal.note(text);
  if (!flags.yes)
    await requireYes(
      terminal,
      `Refund ${amountText(amount, invoice.currency)}? It cannot be undone.`,
      'refunded',
    );
  const refund = await submit(client, terminal, request);
  terminal.result(refund, refundText(refund));
}

async function note(
  client: StallkeeperClient,
  terminal: Terminal,
  subscription: SubscriptionView,
  flags: Flags,
): Promise<void> {
  const { amount, invoice: invoiceId, reason = USUAL_REASON } = flags;
  if (amount === undefined || invoiceId === undefined)
    throw new Failure(
      'invalid_argument',
      'Give the --amount that was paid back, and the --invoice that it was for.',
    );
  const { id = `noted-${digest([subscription.id, invoiceId, amount], 12)}` } = flags;
  const request = {
    id,
    subscription: subscription.id,
    invoiceId,
    amount,
    reason,
    note: flags.note,
    usesCredit: flags.keepCredit && false,
    madeElsewhere: true,
  };
  if (flags.dryRun)
    return terminal.result(
      { dryRun: true, ...request },
      `This would note a refund of ${amount}, and pay nothing.`,
    );
  const refund = await submit(client, terminal, request);
  terminal.result(refund, refundText(refund));
}

/** Running a command twice must not pay twice. */
function refuseRepeat(earlier: readonly RefundView[], { amount, invoice }: Flags): void {
  const twin = earlier.findLast((refund) => {
    if (refund.status === 'failed') return false;
    if (amount === undefined) return refund.usesCredit && refund.status !== 'completed';
    return refund.amount === amount && refund.invoiceId === (invoice ?? refund.invoiceId);
  });
  if (!twin) return;
  const what = `${twin.id}, for ${amountText(twin.amount, twin.currency)}, was requested at ${twin.requested.at} and is ${twin.status}`;
  throw new Failure(
    'refund_exists',
    `${what}. No other was made. If you mean a second refund, give it a new --id.`,
    {
      refund: twin,
    },
  );
}

function proposalText(
  subscription: SubscriptionView,
  { invoice, amount, credit }: Proposal,
  request: RefundRequest,
): string {
  const money = (value: string): string => amountText(value, invoice.currency);
  return withEstimateNote(
    fields({
      Proposed: `a new refund, with the id ${request.id}`,
      To: `${buyerOf(subscription)}, account ${subscription.accountId}, for ${subscription.product}`,
      Amount: money(amount),
      Credit: worthText(credit) || 'none',
      Invoice: `${invoice.id} of ${invoice.month}, for ${money(invoice.amount)}, of which ${money(invoice.refundable)} can be refunded`,
      Reason: request.reason,
    }),
  );
}

function submit(
  { refunds }: StallkeeperClient,
  terminal: Terminal,
  request: RefundRequest,
): Promise<RefundView> {
  return refunds.create(request).catch((error: unknown) => {
    if (isMissingRoute(error))
      throw new Failure(
        'refunds_off',
        'Refunds are off. Set refunds.maxAmount in the configuration, and deploy.',
      );
    if (isPassing(error))
      terminal.note(`Run it again with --id ${request.id}, so that it is made once even if it did arrive.`);
    throw error;
  });
}

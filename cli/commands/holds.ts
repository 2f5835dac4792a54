import type { Command } from 'commander';
import type { HoldView } from '../../shared/api/holds.ts';
import { noteOption, signatureText } from '../support/changes.ts';
import { connect, remoteCommand } from '../support/connection.ts';
import { connectFor } from '../support/customers.ts';
import { Failure } from '../support/failure.ts';
import { gather } from '../support/gathering.ts';
import { holdersOf, mendOf } from '../support/holds.ts';
import { paragraphs, section, table, usedColumns } from '../support/layout.ts';
import { limitOption } from '../support/lists.ts';
import { withEstimateNote, worthText } from '../support/money.ts';
import type { Terminal } from '../support/terminal.ts';

const MAX_EXPLAINED = 10;

interface PauseFlags {
  readonly customer?: string;
  readonly all?: boolean;
  readonly note: string;
}

export function addHoldsCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'holds').description(
    'List usage that waits before it is billed, release it, and pause billing.',
  );

  group
    .command('list [customer]', { isDefault: true })
    .description(
      'List the open holds, with what each is worth and what ends it. The word "list" is optional.',
    )
    .option('--customer <id>', 'only those of this claimed id or AWS account id, in place of the argument')
    .addOption(limitOption())
    .action(
      async (
        named: string | undefined,
        { customer = named, limit }: { customer?: string; limit?: number },
      ) => {
        const { holds } = await connectFor(group, customer);
        const items = await gather(terminal, holds.list({ customer }), limit);
        terminal.result({ items }, listText(items));
      },
    );

  group
    .command('pause [customer]')
    .description('Stop billing one customer, or all. Usage is still accepted, and is billed on release.')
    .option('--customer <id>', 'the claimed id or AWS account id, in place of the argument')
    .option('--all', 'every customer')
    .addOption(noteOption())
    .action(async (named: string | undefined, { customer = named, all = false, note }: PauseFlags) => {
      if (all === (customer !== undefined))
        throw new Failure('invalid_argument', 'Give either a customer or --all.');
      const pause = await (await connectFor(group, customer)).holds.pause({ customer, note });
      terminal.result(
        pause,
        `Billing of ${holdersOf(pause)} is paused. ${causeText(pause)}\n${mendOf(pause)}`,
      );
    });

  group
    .command('release')
    .description(
      'Let an hour above a limit be billed, or end a pause. What AWS then takes cannot be taken back.',
    )
    .argument('<id>', "the hold's id")
    .addOption(noteOption())
    .action(async (id: string, { note }: { note: string }) => {
      const hold = await (await connect(group)).holds.release(id, { note });
      terminal.result(hold, withEstimateNote(releaseText(hold)));
    });
}

function listText(items: readonly HoldView[]): string {
  const holds = table(
    items,
    {
      ID: ({ id }) => id,
      CUSTOMER: holdersOf,
      DIMENSION: ({ dimension }) => dimension,
      CAUSE: ({ cause }) => cause,
      'EVENT UNITS': ({ quantity }) => quantity,
      WORTH: ({ worth }) => worthText(worth),
      SINCE: ({ since, overdue }) => (overdue ? `${since} (needs a person)` : since),
      ...usedColumns(items, { 'AWS TAKES IT UNTIL': ({ closesAt }) => closesAt }),
    },
    'Nothing is held.',
  );
  const explained = items
    .slice(0, MAX_EXPLAINED)
    .map((hold) => section(hold.id, [causeText(hold), mendOf(hold)]));
  const rest =
    items.length > MAX_EXPLAINED
      ? `The first ${MAX_EXPLAINED} are explained. Name a customer to see theirs.`
      : '';
  return withEstimateNote(paragraphs(holds, ...explained, rest));
}

function causeText({ explanation, hour, limit, paused }: HoldView): string {
  if (paused) return `Paused ${signatureText(paused)}`;
  return hour ? `${explanation} The hour is ${hour}, and the limit ${limit} billed units.` : explanation;
}

function releaseText(hold: HoldView): string {
  const { id, cause, quantity, dimension, worth } = hold;
  const what =
    cause === 'paused'
      ? `Billing of ${holdersOf(hold)} goes on`
      : `${quantity} ${dimension} of ${holdersOf(hold)} can be billed`;
  return `Released ${id}. ${what}.${worth.length > 0 ? ` What was held is worth ${worthText(worth)}.` : ''}`;
}

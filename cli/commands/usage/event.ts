import type { Command } from 'commander';
import type { EventFateView } from '../../../shared/api/voids.ts';
import { signatureText } from '../../support/changes.ts';
import { connect } from '../../support/connection.ts';
import { fields, pairsText, paragraphs, section } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';

const FATES: Record<EventFateView['status'], string> = {
  pending: 'No record has taken it yet: its hour is still open, or it is held.',
  recorded: 'It is in the records below.',
  voided: 'It owes nothing, and its id stays used.',
};

export function addUsageEventCommand(usage: Command, terminal: Terminal): void {
  usage
    .command('event')
    .description('Show what became of one event: its records, or who voided it and why.')
    .argument('<id>', "the event's id")
    .option('--source <source>', 'the source of a CloudEvent')
    .action(async (id: string, { source }: { source?: string }) => {
      const event = await (await connect(usage)).usage.event(id, source);
      terminal.result(event, eventText(event));
    });
}

function eventText(event: EventFateView): string {
  const { status, voided, key, records } = event;
  return paragraphs(
    fields({
      Event: event.id,
      Source: event.source,
      Status: `${status}. ${FATES[status]}`,
      Voided: voided && signatureText(voided),
      Customer: event.customer,
      Dimension: event.dimension,
      Quantity: key === undefined ? event.quantity : undefined,
      Key: key,
      Tags: pairsText(event.tags),
      Time: event.timestamp,
      Received: event.receivedAt,
      'Counts in': `the hour of ${event.hour}, under ${event.subscription}`,
    }),
    section(
      'Records, which "stallkeeper records explain ID" explains',
      records.map((record) => `${record.id}  ${record.status}`),
    ),
  );
}

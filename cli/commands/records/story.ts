import type { RecordStatus } from '../../../shared/api/record-states.ts';
import type { EventView, RecordView } from '../../../shared/api/records.ts';
import { compare } from '../../../shared/base/collections.ts';
import { type Decimal, sum, toMicros } from '../../../shared/base/quantity.ts';
import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { gather } from '../../support/gathering.ts';
import { counted, fields, indented, section, table } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';

const LARGEST_PAGE = 1000;

/** A record with the events behind it. */
export interface Story extends RecordView {
  readonly events: readonly EventView[];
  readonly hasMoreEvents: boolean;
}

const FATES: Record<RecordStatus, string> = {
  billed: 'AWS took it.',
  pending: 'AWS has not taken it yet.',
  carried: 'It was not billed. A later record takes its usage over.',
  unconfirmed: 'AWS may or may not have billed it.',
  refused: 'AWS refused it, so it is not billed.',
  unbillable: 'It is not billed.',
  covered: 'It is not charged.',
  credited: 'AWS had taken this much more than is owed. Later usage is set against it.',
  lapsed: 'It is a zero that was not delivered. Nothing is owed.',
};

export async function readStory(
  { records }: StallkeeperClient,
  terminal: Terminal,
  id: string,
  maxEvents: number,
): Promise<Story> {
  const record = await records.get(id);
  const pages = records.events(id, { limit: Math.min(maxEvents + 1, LARGEST_PAGE) });
  const found = await gather(terminal, pages, maxEvents + 1);
  const events = found
    .slice(0, maxEvents)
    .sort((a, b) => Date.parse(a.timestamp) - Date.parse(b.timestamp) || compare(a.id, b.id));
  return { ...record, events, hasMoreEvents: found.length > maxEvents };
}

export function storyText(story: Story): string {
  const { id, dimension, quantity, hour, allocations = [] } = story;
  const what = hour
    ? `${dimension}, quantity ${quantity}, in the hour of ${hour}`
    : `${dimension}, never sent to AWS`;
  const parts = [
    factsText(story),
    section('How it adds up, in event units', arithmetic(story)),
    section(
      'Split by tags, in billed units',
      allocations.map(({ quantity: share, tags }) => `${share} ${tagsText(tags) || 'untagged'}`),
    ),
    section('Events', eventLines(story)),
  ];
  return `${id}: ${what}\n${indented(parts.filter(Boolean).join('\n'))}`;
}

function factsText(story: Story): string {
  const { status, answer, attempts, resolution, timestamp, identity } = story;
  const isInDoubt = status === 'unconfirmed' || status === 'refused';
  return fields({
    Status: `${status}. ${FATES[status]}`,
    Why: story.explanation,
    "AWS's answer":
      answer &&
      `${answer.code} at ${answer.at}, after ${counted(attempts, 'attempt')}. ${answer.message ?? ''}`,
    "AWS's record": story.meteringRecordId,
    'Sent as': isInDoubt && identity ? `${tagsText(identity)} Timestamp=${timestamp}` : undefined,
    'Send by': story.sendBy,
    Resolved:
      resolution && `${resolution.action} by ${resolution.by} at ${resolution.at}: ${resolution.note}`,
    Next: isInDoubt ? `stallkeeper records resolve ${story.id} ACTION --note TEXT` : undefined,
  });
}

/** A sum that can be checked by hand: its terms give the last line. */
function arithmetic({ carriedIn, carriedOut, takes, reclaims, amount, quantity, hour }: Story): string[] {
  const takenFrom = (taken: string): string => {
    if (hour === null || taken === hour) return `used in the hour of ${taken}`;
    return `used in the hour of ${taken}, and not part of a record for that hour`;
  };
  const terms: [sign: string, value: Decimal, meaning: string][] = [
    ['+', carriedIn, 'left over from earlier records'],
    ...takes.flatMap((take): typeof terms => [
      ['+', take.amount, takenFrom(take.hour)],
      ['-', take.covered, "of that, covered by the buyer's contract or free trial"],
    ]),
    ...reclaims.map(({ record, amount: reclaimed }): (typeof terms)[number] => [
      '+',
      reclaimed,
      `taken over from ${record}, which AWS did not bill`,
    ]),
    ['-', carriedOut, 'carried to the next record: less than one billed unit, or more than a record holds'],
  ];
  const shown = terms.filter(([, value]) => value !== '0');
  if (shown.length === 0) return [];
  shown.push(['=', amount, quantity === null ? 'in this record' : sentAs(amount, quantity)]);
  const width = shown.reduce((widest, [, value]) => Math.max(widest, value.length), 0);
  return shown.map(([sign, value, meaning]) => `${sign} ${value.padStart(width)}  ${meaning}`);
}

function sentAs(amount: Decimal, quantity: Decimal): string {
  const units = `which makes ${quantity} billed unit${quantity === '1' ? '' : 's'}`;
  if (quantity === '0' || amount === quantity) return units;
  return `${units} of ${toMicros(amount) / toMicros(quantity)} each`;
}

function eventLines(story: Story): string[] {
  const { id, events, hasMoreEvents, takes, reclaims } = story;
  const whenEmpty =
    takes.length + reclaims.length > 0
      ? 'None is stored any more: events are kept for eventRetentionDays.'
      : 'None of its own.';
  const lines = [
    table(
      events,
      {
        TIME: ({ timestamp }) => timestamp,
        QUANTITY: ({ quantity }) => quantity,
        ID: ({ id: eventId, source }) => (source ? `${eventId} from ${source}` : eventId),
        RECEIVED: ({ receivedAt }) => receivedAt,
        TAGS: ({ tags }) => tagsText(tags),
      },
      whenEmpty,
    ),
  ];
  const total = sum(events.map(({ quantity }) => toMicros(quantity)));
  if (reclaims.length === 0 && total > sum(takes.map(({ amount }) => toMicros(amount)))) {
    lines.push("These add up to more, since only the hour's peak counts, less any that was billed before.");
  }
  if (hasMoreEvents) lines.push(`There are more: stallkeeper records explain ${id} --all`);
  return lines;
}

function tagsText(tags: Readonly<Record<string, string>>): string {
  return Object.entries(tags)
    .map(([key, value]) => `${key}=${value}`)
    .join(' ');
}

import type { EventView, RecordView } from '../../../shared/api/records.ts';
import { compare } from '../../../shared/base/collections.ts';
import { arithmeticOf, type Counting } from '../../../shared/billing/metering/explain/arithmetic.ts';
import { remarksOn, ruleOf } from '../../../shared/billing/metering/explain/what-counts.ts';
import { FATES, NOT_CHARGED, whyNoEvents } from '../../../shared/billing/metering/explain/wording.ts';
import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { signatureText } from '../../support/changes.ts';
import { gather, LARGEST_PAGE } from '../../support/gathering.ts';
import { counted, fields, indented, pairsText, section, table, usedColumns } from '../../support/layout.ts';
import { worthText } from '../../support/money.ts';
import { voidsOf } from '../../support/summary.ts';
import type { Terminal } from '../../support/terminal.ts';

/** A record with the events behind it. */
export interface Story extends RecordView {
  readonly events: readonly EventView[];
  readonly hasMoreEvents: boolean;
}

export type CountingOf = (record: RecordView) => Counting | undefined;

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

/** It only chooses the words, so a record is still explained when the health cannot be read. */
export async function readCounting({ operations }: StallkeeperClient): Promise<CountingOf> {
  const health = await operations.health().catch(() => undefined);
  return ({ product, dimension }) =>
    health?.products.find(({ name }) => name === product)?.metering?.find((it) => it.dimension === dimension);
}

/** Without `maxEvents`, it shows all that were read. */
export function storyText(story: Story, countingOf: CountingOf, maxEvents = Infinity): string {
  const { id, dimension, quantity, hour, allocations = [] } = story;
  const counting = countingOf(story);
  const what = hour
    ? `${dimension}, quantity ${quantity}, in the hour of ${hour}`
    : `${dimension}, never sent to AWS`;
  const parts = [
    factsText(story),
    section('How it adds up, in event units', arithmeticLines(story, counting)),
    section(
      'Split by tags, in billed units',
      allocations.map(({ quantity: share, tags }) => `${share} ${pairsText(tags) || 'untagged'}`),
    ),
    section('Voids', voidLines(story)),
    section(
      'Released above a limit',
      story.takes.flatMap((take) =>
        take.released ? `The hour of ${take.hour}, ${signatureText(take.released)}` : [],
      ),
    ),
    section('Events', eventLines(story, counting, maxEvents)),
  ];
  return `${id}: ${what}\n${indented(parts.filter(Boolean).join('\n'))}`;
}

function factsText(story: Story): string {
  const { status, answer, attempts, resolution, timestamp, identity, notChargedBecause, worth = [] } = story;
  const isInDoubt = status === 'unconfirmed' || status === 'refused';
  return fields({
    Status: `${status}. ${FATES[status]}`,
    Why: story.explanation,
    Worth: notChargedBecause ? NOT_CHARGED[notChargedBecause] : worthText(worth),
    "AWS's answer":
      answer &&
      `${answer.code} at ${answer.at}, after ${counted(attempts, 'attempt')}. ${answer.message ?? ''}`,
    "AWS's record": story.meteringRecordId,
    'Sent as': isInDoubt && identity ? `${pairsText(identity)} Timestamp=${timestamp}` : undefined,
    'Send by': story.sendBy,
    Resolved: resolution && `${resolution.action} ${signatureText(resolution)}`,
    Next: isInDoubt ? `stallkeeper records resolve ${story.id} ACTION --note TEXT` : undefined,
  });
}

function voidLines({ takes, events }: Story): string[] {
  return [
    ...takes.flatMap(({ voided = '0', hour }) =>
      voided === '0' ? [] : `${voided} of the hour of ${hour} no longer counts.`,
    ),
    ...voidsOf(events).map((each) => `Voided ${signatureText(each)}`),
  ];
}

function eventLines(story: Story, counting: Counting | undefined, maxEvents: number): string[] {
  const { id, hasMoreEvents } = story;
  const events = story.events.slice(0, maxEvents);
  const rule = ruleOf(counting);
  const lines = [
    table(
      events,
      {
        TIME: ({ timestamp }) => timestamp,
        ...(events.some(({ key }) => key === undefined) && { QUANTITY: ({ quantity }) => quantity }),
        ...usedColumns(events, { KEY: ({ key }) => key && JSON.stringify(key) }),
        ID: ({ id: eventId, source }) => (source ? `${eventId} from ${source}` : eventId),
        RECEIVED: ({ receivedAt }) => receivedAt,
        ...usedColumns(events, { VOIDED: ({ voided }) => voided?.at }),
        TAGS: ({ tags }) => pairsText(tags),
      },
      whyNoEvents(story, counting),
    ),
  ];
  if (rule && events.length > 0) lines.push(rule);
  if (!hasMoreEvents) lines.push(...remarksOn(story, story.events, counting));
  if (hasMoreEvents || story.events.length > maxEvents)
    lines.push(`There are more: stallkeeper records explain ${id} --all`);
  return lines;
}

function arithmeticLines(record: RecordView, counting: Counting | undefined): string[] {
  const rows = arithmeticOf(record, counting);
  const width = Math.max(...rows.map(([, value]) => value.length));
  return rows.map(([sign, value, meaning]) => `${sign} ${value.padStart(width)}  ${meaning}`);
}

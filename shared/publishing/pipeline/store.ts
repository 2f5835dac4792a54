import { collect } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { type Attachment, attach, readAttachment } from '../../base/store/attachment.ts';
import { type Content, change, type StorePorts } from '../../base/store/change.ts';
import { readItems } from '../../base/store/reading.ts';
import type { Key, Table } from '../../base/store/table.ts';
import { DAY } from '../../base/time.ts';
import type { Publication } from './publication.ts';

/** All publications, newest first. */
export const PUBLICATION_LANE = 'publications';
const END_OF_TIME = 10 ** 14;
/** Longer than any review. A later event is lost, which the sweep makes up for. */
const WATCH_LIFETIME = 90 * DAY;

export function publicationKey(id: string): Key {
  return { pk: `publication#${id}`, sk: 'publication' };
}

export function placeOf({ createdAt, id }: Publication): string {
  return `${END_OF_TIME - createdAt}#${id}`;
}

export async function readPublication(table: Table, id: string): Promise<Publication | undefined> {
  return id.length <= 100 ? (await table.get<Publication>(publicationKey(id)))?.data : undefined;
}

/** `decide` returns what it was given to leave the publication alone. */
export async function changePublication(
  ports: StorePorts,
  id: string,
  decide: (current: Publication | undefined) => Publication | undefined,
): Promise<Publication> {
  const stored = await change<Publication>(
    ports,
    publicationKey(id),
    (current): Content<Publication> | undefined => {
      const data = decide(current);
      return data && data !== current
        ? { data, position: { lane: PUBLICATION_LANE, place: placeOf(data) } }
        : undefined;
    },
  );
  if (!stored) throw new Error(`There is no publication ${id}.`);
  return stored.data;
}

export function attachJson(table: Table, id: string, value: unknown): Promise<Attachment> {
  return attach(table, `publication#${id}`, Buffer.from(JSON.stringify(value)));
}

export async function readJson<Value>(table: Table, attachment: Attachment): Promise<Value> {
  const bytes = await readAttachment(table, attachment);
  if (!bytes) throw new Error('A part of a publication is missing from the table.');
  return JSON.parse(bytes.toString());
}

/** Has an event that mentions this mark advance the publication. */
export function watch({ table, clock }: StorePorts, mark: string, id: string): Promise<void> {
  return table.put({
    pk: `watch#${digest([mark])}`,
    sk: id,
    data: id,
    expiresAt: clock.now() + WATCH_LIFETIME,
  });
}

export async function readWatchers(table: Table, mark: string): Promise<string[]> {
  return (await collect(readItems<string>(table, { pk: `watch#${digest([mark])}` }))).map(({ data }) => data);
}

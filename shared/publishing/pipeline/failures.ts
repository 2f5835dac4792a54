/** The failed publications that nothing has put right. They are kept apart, so that finding them reads no others. */
import { collect, distinct } from '../../base/collections.ts';
import type { StorePorts } from '../../base/store/change.ts';
import { getInOrder, readItems } from '../../base/store/reading.ts';
import type { Key } from '../../base/store/table.ts';
import { DAY } from '../../base/time.ts';
import type { Publication } from './publication.ts';
import { placeOf, publicationKey } from './store.ts';

/** Newest first. */
export const FAILURE_LANE = 'publications#outstanding';
/** Some are never put right, such as an invalid document or an offer that was given up. */
const KEPT = 30 * DAY;

interface Failure {
  readonly id: string;
  readonly subjects: readonly string[];
}

/** Notes a failure, or forgets those that a success has put right. It may be repeated. */
export async function trackFailures({ table, clock }: StorePorts, publication: Publication): Promise<void> {
  const { id, status, backlog = 'main', claims, entities, finishedAt = 0 } = publication;
  // All publications that can share an entity are in one backlog.
  const pk = `failures#${backlog}`;
  // One that fails before it is planned has only claims, and one that creates its entity has none.
  const subjects = distinct([...claims, ...entities.map((entity) => entity.id)]);
  if (status === 'failed') {
    await table.put({
      pk,
      sk: id,
      data: { id, subjects } satisfies Failure,
      position: { lane: FAILURE_LANE, place: placeOf(publication) },
      expiresAt: finishedAt + KEPT,
    });
  }
  if (status !== 'succeeded') return;
  for (const { data, sk, position } of await collect(readItems<Failure>(table, { pk }))) {
    // The pipeline may not delete, so it takes the item out of the lane and lets it expire.
    if (position && data.subjects.some((subject) => subjects.includes(subject)))
      await table.put({ pk, sk, data, expiresAt: clock.now() });
  }
}

/** The keys of the publications that some entries of the lane stand for. */
export async function failedKeysOf({ table, clock }: StorePorts, entries: readonly Key[]): Promise<Key[]> {
  return (await getInOrder<Failure>(table, entries))
    .filter(({ expiresAt = Infinity }) => expiresAt > clock.now())
    .map(({ data }) => publicationKey(data.id));
}

import type { List } from '../../api/lists.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../api/paging.ts';
import type { PublicationQuery, PublicationView } from '../../api/publications.ts';
import { inChunks } from '../../base/collections.ts';
import type { Ports } from '../../base/ports.ts';
import { getInOrder, readLanes } from '../../base/store/reading.ts';
import type { Table } from '../../base/store/table.ts';
import { isoTime, isoTimeOrNull } from '../../base/time.ts';
import { FAILURE_LANE, failedKeysOf } from './failures.ts';
import type { Publication } from './publication.ts';
import { PUBLICATION_LANE, placeOf, readJson } from './store.ts';
import type { PublicationError } from './target.ts';

export async function publicationViewOf(table: Table, publication: Publication): Promise<PublicationView> {
  const {
    id,
    kind,
    status,
    waitingOn = null,
    cancelRequested = false,
    errors,
    entities,
    steps = [],
  } = publication;
  return {
    id,
    kind,
    status,
    waitingOn,
    cancelRequested,
    errors: errors ? await readJson<PublicationError[]>(table, errors) : [],
    entities: [...entities],
    steps: steps.map(({ summary, outcome, attempts, handle = null }) => ({
      summary,
      done: outcome !== undefined,
      attempts,
      handle,
    })),
    createdAt: isoTime(publication.createdAt),
    finishedAt: isoTimeOrNull(publication.finishedAt),
  };
}

/** Newest first. */
export function listPublications(ports: Ports, query: PublicationQuery): Promise<List<PublicationView>> {
  const { table } = ports;
  const [after] = bookmarkOf(query.cursor, 'publications', 1);
  async function* candidates(): AsyncGenerator<Candidate<PublicationView>> {
    const lane = query.outstanding ? FAILURE_LANE : PUBLICATION_LANE;
    for await (const entries of inChunks(readLanes(table, [lane], { after, pageSize: 100 }), 100)) {
      const keys = query.outstanding ? await failedKeysOf(ports, entries) : entries;
      for (const { data } of await getInOrder<Publication>(table, keys)) {
        const isWanted = (query.status ?? data.status) === data.status;
        yield { items: isWanted ? [await publicationViewOf(table, data)] : [], bookmark: [placeOf(data)] };
      }
    }
  }
  return pageOf('publications', candidates(), query);
}

import type { List } from '../../api/fields.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../api/paging.ts';
import type { PublicationQuery, PublicationView } from '../../api/publications.ts';
import { inChunks } from '../../base/collections.ts';
import type { Ports } from '../../base/ports.ts';
import { getInOrder, readLanes } from '../../base/store/reading.ts';
import type { Table } from '../../base/store/table.ts';
import { isoTime, isoTimeOrNull } from '../../base/time.ts';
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
export function listPublications({ table }: Ports, query: PublicationQuery): Promise<List<PublicationView>> {
  const [after] = bookmarkOf(query.cursor, 'publications', 1);
  async function* candidates(): AsyncGenerator<Candidate<PublicationView>> {
    for await (const keys of inChunks(readLanes(table, [PUBLICATION_LANE], { after, pageSize: 100 }), 100)) {
      for (const { data } of await getInOrder<Publication>(table, keys)) {
        const isWanted = (query.status ?? data.status) === data.status;
        yield { items: isWanted ? [await publicationViewOf(table, data)] : [], bookmark: [placeOf(data)] };
      }
    }
  }
  return pageOf('publications', candidates(), query);
}

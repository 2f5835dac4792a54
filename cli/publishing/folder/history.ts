/**
 * A file's publications are numbered: NAME.1, NAME.2 and so on. So any machine can find the latest, and two runs
 * at once choose the same id. An id made from the content alone would drop a file that is changed back.
 */
import type { PublicationView } from '../../../shared/api/publications.ts';
import { digest } from '../../../shared/base/digest.ts';
import { ApiError } from '../../../shared/sdk/client/errors.ts';
import type { Publications } from '../../../shared/sdk/client/publications.ts';
import type { FolderFile } from './files.ts';

export interface History {
  readonly nextId: string;
  readonly latest?: PublicationView;
  /** Whether the latest is of the document as it is now. */
  readonly isCurrent: boolean;
}

/** A StartChangeSet request is an order to carry out once. Any other document describes a state to reach. */
export function isRequest({ kind }: FolderFile): boolean {
  return kind.isDefault === true;
}

export async function historyOf(
  publications: Publications,
  file: FolderFile,
  runId: string | undefined,
): Promise<History> {
  // A request is known by its content, so that moving its file does not carry it out again.
  const identity = isRequest(file) ? [file.document] : [file.name, file.kind.name, file.entities];
  const name = `file_${digest([runId, ...identity], 24)}`;
  const { count, latest } = await findLatest((number) =>
    publications.get(`${name}.${number}`).catch(unless('publication_not_found')),
  );
  const nextId = `${name}.${count + 1}`;
  if (isRequest(file)) return { nextId, latest, isCurrent: latest !== undefined };
  // Under an id that is taken nothing is stored: the same document is a repeat, and another is a conflict.
  const repeat =
    latest &&
    (await publications
      .publish({ id: latest.id, document: file.document })
      .catch(unless('publication_conflict')));
  return { nextId, latest: repeat ?? latest, isCurrent: repeat !== undefined };
}

/** Doubles the number until one is free, then halves the gap. */
async function findLatest(
  read: (number: number) => Promise<PublicationView | undefined>,
): Promise<{ count: number; latest?: PublicationView }> {
  let latest: PublicationView | undefined;
  let taken = 0;
  let free = Infinity;
  while (free - taken > 1) {
    const number = free === Infinity ? taken * 2 || 1 : Math.floor((taken + free) / 2);
    const found = await read(number);
    if (found) [taken, latest] = [number, found];
    else free = number;
  }
  return { count: taken, latest };
}

/** Handles one refusal by giving nothing, and throws any other error again. */
export function unless(code: string): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof ApiError && error.code === code)) throw error;
  };
}

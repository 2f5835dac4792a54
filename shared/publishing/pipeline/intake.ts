import type { Publishing } from '../../api/publications.ts';
import { compare, distinct } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { quoted } from '../../base/input/schema.ts';
import type { Ports } from '../../base/ports.ts';
import { Refusal } from '../../base/refusal.ts';
import { bulkBacklogOf, claimOf, joinBacklog } from './backlog.ts';
import { hasErrors, isTooDeep } from './document.ts';
import { kindOf, validateDocument } from './kinds.ts';
import { makeDue, type NudgePorts, nudge } from './nudges.ts';
import { errorsOf, invalidDocument, type TargetPorts, targetFor } from './planning.ts';
import { isFinished, type Publication } from './publication.ts';
import { attachJson, changePublication, readPublication } from './store.ts';

/**
 * Stores a publication. A queue has nobody to refuse an invalid document to, so there it becomes a failed
 * publication, which is seen and announced like any other.
 */
export async function acceptPublication(
  ports: NudgePorts & TargetPorts,
  request: Publishing,
  whenInvalid: 'refuse' | 'store',
  fallbackId = `pub_${digest([ports.chance.token(16)], 24)}`,
): Promise<Publication> {
  const { table, clock, config, kinds } = ports;
  const { document, allow = [], basis } = request;
  const kind = kindOf(kinds, document);
  const token = kind?.tokenOf?.(document);
  const id = request.id ?? (token ? `pub_${digest([token], 24)}` : fallbackId);
  const now = clock.now();
  const problems = validateDocument(kinds, document, { now, config });
  if (isTooDeep(document)) throw invalidDocument(problems);
  const content = digest([withSortedKeys(document)]);
  const repeated = (earlier: Publication): Publication => {
    if (earlier.content === content) return earlier;
    throw new Refusal(
      'publication_conflict',
      `The id ${quoted(id)} was used for another document. Choose a new one.`,
    );
  };
  const earlier = await readPublication(table, id);
  if (earlier) return repeated(earlier);

  const isValid = kind !== undefined && !hasErrors(problems);
  if (whenInvalid === 'refuse') {
    if (!isValid) throw invalidDocument(problems);
    targetFor(ports, kind.name);
  }
  const group = isValid ? kind.bulkGroupOf?.(document) : undefined;
  const publication: Publication = {
    id,
    kind: kind?.name ?? 'unknown',
    createdAt: now,
    document: await attachJson(table, id, document),
    content,
    allow,
    basis,
    claims: isValid ? distinct(kind.entitiesOf(document).map(claimOf)) : [],
    backlog: kind && group && bulkBacklogOf(kind.name, group),
    status: 'queued',
    dueAt: now,
    entities: [],
    ...(!isValid && {
      status: 'failed',
      finishedAt: now,
      errors: await attachJson(table, id, errorsOf(problems)),
    }),
  };
  // The backlog first: the sweep reads it, so whatever is stored is sure to be found.
  await joinBacklog(ports, publication, true);
  const stored = await changePublication(ports, id, (current) => (current ? repeated(current) : publication));
  await (stored.backlog ? makeDue(ports, stored) : nudge(ports, [id]));
  return stored;
}

export async function findPublication({ table }: Ports, id: string): Promise<Publication> {
  const publication = await readPublication(table, id);
  if (!publication) throw new Refusal('publication_not_found', `There is no publication ${quoted(id)}.`);
  return publication;
}

/** One that has reached the target is cancelled only if the target agrees, so this may still end otherwise. */
export async function requestCancellation(ports: NudgePorts, id: string): Promise<Publication> {
  await findPublication(ports, id);
  const now = ports.clock.now();
  const publication = await changePublication(ports, id, (current) => {
    if (!current || current.status === 'cancelled') return current;
    if (isFinished(current)) {
      throw new Refusal(
        'already_finished',
        `The publication has the status ${current.status}, so it is too late to cancel.`,
      );
    }
    const asked = { ...current, cancelRequested: true, dueAt: now };
    // With its last step done it has succeeded, though that may not be stored yet.
    const isUnderWay = current.attempt !== undefined || current.steps?.every(({ outcome }) => outcome);
    return isUnderWay ? asked : { ...asked, status: 'cancelled', waitingOn: undefined, finishedAt: now };
  });
  await nudge(ports, [id]);
  return publication;
}

function withSortedKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withSortedKeys);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).sort(([a], [b]) => compare(a, b));
  return Object.fromEntries(entries.map(([key, inner]) => [key, withSortedKeys(inner)]));
}

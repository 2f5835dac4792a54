import { digest } from '../../../base/digest.ts';
import type { Notes } from '../../pipeline/target.ts';
import { EMPTY_GALLERY, type Gallery, type Repository, type RepositoryApi, type Tags } from './api.ts';

export interface RepositoryPorts {
  readonly api: RepositoryApi;
  readonly notes: Notes;
}

/** A repository as it is now. One that does not exist is empty. */
export interface Live {
  readonly repository?: Repository;
  readonly gallery: Gallery;
  /** The fingerprint of the logo that Stallkeeper put there, or else the address of whichever is shown. */
  readonly logo?: string;
  readonly policy?: object;
  readonly tags: Tags;
}

interface LogoNote {
  readonly fingerprint?: string;
  readonly place: string;
}

export async function readLive({ api, notes }: RepositoryPorts, name: string): Promise<Live> {
  const repository = await api.find(name);
  if (!repository) return { gallery: EMPTY_GALLERY, tags: {} };
  const [{ logoUrl, ...gallery }, policy, tags, note] = await Promise.all([
    api.gallery(name),
    api.policy(name),
    api.tags(repository.arn),
    notes.get<LogoNote>(noteName(repository)),
  ]);
  const noted = note?.place === placeOf(repository, logoUrl) ? note.fingerprint : undefined;
  return { repository, gallery, logo: noted ?? logoUrl, policy, tags };
}

/** AWS never gives a logo back, so only this note tells whether the one in a document is new. */
export function noteLogo(
  notes: Notes,
  repository: Repository,
  logo: string,
  logoUrl?: string,
): Promise<void> {
  const note: LogoNote = { fingerprint: fingerprintOf(logo), place: placeOf(repository, logoUrl) };
  return notes.set(noteName(repository), note);
}

export function fingerprintOf(logo: string): string | undefined {
  return logo === '' ? undefined : `image ${digest([logo], 16)}`;
}

function noteName({ name }: Repository): string {
  return `repository-logo:${name}`;
}

/** Changes when someone else uploads a logo, or makes the repository anew. */
function placeOf({ createdAt }: Repository, logoUrl = ''): string {
  return digest([createdAt, logoUrl]);
}

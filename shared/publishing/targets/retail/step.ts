import type { Clock } from '../../../base/ports.ts';
import type { Notes, PublishedEntity } from '../../pipeline/target.ts';
import type { Item, ListingsApi, Write } from './api.ts';
import { type Address, idOf } from './marketplaces.ts';
import { RETAIL_KIND, type WantedAttributes } from './schema.ts';
import type { RetailInput } from './settings.ts';

export interface RetailPorts {
  readonly api: ListingsApi;
  readonly notes: Notes;
  readonly clock: Clock;
  readonly settings: RetailInput;
}

/** One submission to one marketplace. */
export interface RetailStep extends Address {
  readonly write: Write;
  /** The attributes that it changes, as they must read back. */
  readonly expected: WantedAttributes;
  /** The keys of the errors that the listing had before. */
  readonly knownErrors: readonly string[];
  /** When the listing had last changed before. */
  readonly updatedAt?: string;
  /** Its stock and the echo of it, as they were before. */
  readonly before?: Pick<Item, 'attributes' | 'stock'>;
  readonly restock?: string;
}

/** Amazon takes no idempotency token and lists no submissions, so what was sent is remembered for each listing. */
export interface Journal {
  /** The latest submission. It has no id while Amazon's answer is unknown. */
  readonly sent?: { readonly token: string; readonly at: number; readonly submissionId?: string };
  /** The latest restock labels that were sent. */
  readonly restocks: readonly string[];
}

export async function readJournal(notes: Notes, address: Address): Promise<Journal> {
  return (await notes.get<Journal>(`retail:${idOf(address)}`)) ?? { restocks: [] };
}

export function writeJournal(notes: Notes, address: Address, journal: Journal): Promise<void> {
  return notes.set(`retail:${idOf(address)}`, journal);
}

export function entityAt(address: Address): PublishedEntity {
  return { type: RETAIL_KIND, id: idOf(address) };
}

import { type Attachment, readAttachment } from '../../../base/store/attachment.ts';
import type { Table } from '../../../base/store/table.ts';
import type { StoredEvent } from './event.ts';

const BYTES = 6;

/** A short name for an event. A voided one has another, since the record that gives it back takes it anew. */
export function fingerprintOf({ digest, voided }: Pick<StoredEvent, 'digest' | 'voided'>): number {
  return Number.parseInt(voided ? digest.slice(-2 * BYTES) : digest.slice(0, 2 * BYTES), 16);
}

export function packFingerprints(fingerprints: readonly number[]): Buffer {
  const bytes = Buffer.alloc(fingerprints.length * BYTES);
  for (const [index, fingerprint] of fingerprints.entries())
    bytes.writeUIntBE(fingerprint, index * BYTES, BYTES);
  return bytes;
}

/** Tells whether one of these records took an event. */
export async function eventsTakenBy(
  table: Table,
  records: readonly { readonly events?: Attachment }[],
): Promise<(fingerprint: number) => boolean> {
  const parts = await Promise.all(records.map(({ events }) => events && readAttachment(table, events)));
  const bytes = Buffer.concat(parts.filter((part) => part !== undefined));
  // Searched rather than put in a Set, which would take five times the memory.
  const sorted = Float64Array.from({ length: bytes.length / BYTES }, (_, index) =>
    bytes.readUIntBE(index * BYTES, BYTES),
  ).sort();
  return (wanted) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((sorted[middle] ?? 0) < wanted) low = middle + 1;
      else high = middle;
    }
    return sorted[low] === wanted;
  };
}

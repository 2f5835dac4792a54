import { chunks } from '../../../base/collections.ts';
import type { Chance } from '../../../base/ports.ts';
import type { Signature } from '../../../base/signature.ts';
import type { Item } from '../../../base/store/table.ts';
import { partitionOf, type ShardRef, VOIDS } from './event.ts';

const EVENTS_PER_ITEM = 10_000;
const DIGEST_BYTES = 16;

/** Names the events that an operator voided. The events themselves stay as they are. */
export interface VoidItem extends Signature {
  /** End to end, in base64. */
  readonly digests: string;
}

export function voidItemsOf(
  chance: Chance,
  shard: ShardRef,
  digests: readonly string[],
  signature: Signature,
  expiresAt: number,
): Item<VoidItem>[] {
  return chunks(digests, EVENTS_PER_ITEM).map((some) => ({
    pk: partitionOf(shard),
    sk: `${VOIDS}${signature.at.toString(36)}${chance.token(9)}`,
    data: { ...signature, digests: Buffer.from(some.join(''), 'hex').toString('base64') },
    expiresAt,
  }));
}

/** Items must come oldest first, since of two voids of one event the first stands. */
export function addVoids(voids: Map<string, Signature>, { digests, ...signature }: VoidItem): void {
  const bytes = Buffer.from(digests, 'base64');
  for (let start = 0; start < bytes.length; start += DIGEST_BYTES) {
    const digest = bytes.toString('hex', start, start + DIGEST_BYTES);
    if (!voids.has(digest)) voids.set(digest, signature);
  }
}

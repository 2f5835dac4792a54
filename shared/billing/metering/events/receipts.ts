import type { Item, Key, Table } from '../../../base/store/table.ts';
import { hourOf } from '../../../base/time.ts';
import { digestOf, type EventIdentity, type ShardRef } from './event.ts';

/** Pins where an event was filed when its id was first seen, so that a repeat lands in the same place. */
export interface Receipt {
  /** A digest that tells a repeat from another event under the same id. */
  readonly content: string;
  readonly subscriptionId: string;
  readonly time: number;
  readonly shard: number;
  readonly receivedAt: number;
}

/** Says that this identity is another spelling of that one. */
export interface Alias {
  readonly sameAs: EventIdentity;
}

/** There is one for every event, so format 2 packs it into 37 bytes. Format 1 stored it as it stands. */
export type StoredReceipt = string | Receipt | Alias;

const SUBSCRIPTION_PREFIX = 'sub_';
const TIME_BYTES = 6;
const OFFSETS = { subscription: 12, time: 24, receivedAt: 30, shard: 36, end: 37 };

export function receiptKey(digest: string): Key {
  return { pk: `receipt#${digest}`, sk: 'receipt' };
}

export function packReceipt({ content, subscriptionId, time, shard, receivedAt }: Receipt): StoredReceipt {
  const bytes = Buffer.alloc(OFFSETS.end);
  bytes.write(content + subscriptionId.slice(SUBSCRIPTION_PREFIX.length), 'hex');
  bytes.writeUIntBE(time, OFFSETS.time, TIME_BYTES);
  bytes.writeUIntBE(receivedAt, OFFSETS.receivedAt, TIME_BYTES);
  bytes.writeUInt8(shard, OFFSETS.shard);
  return bytes.toString('base64url');
}

export function unpackReceipt({ data }: Item<StoredReceipt>): Receipt | Alias {
  if (typeof data !== 'string') return data;
  const bytes = Buffer.from(data, 'base64url');
  return {
    content: bytes.toString('hex', 0, OFFSETS.subscription),
    subscriptionId: SUBSCRIPTION_PREFIX + bytes.toString('hex', OFFSETS.subscription, OFFSETS.time),
    time: bytes.readUIntBE(OFFSETS.time, TIME_BYTES),
    receivedAt: bytes.readUIntBE(OFFSETS.receivedAt, TIME_BYTES),
    shard: bytes.readUInt8(OFFSETS.shard),
  };
}

export function shardOf({ subscriptionId, time, shard }: Receipt): ShardRef {
  return { subscriptionId, hour: hourOf(time), shard };
}

/** Where each of these events is filed, and under which digest. Undefined for an id that is not remembered. */
export async function locateEvents(
  table: Table,
  identities: readonly EventIdentity[],
): Promise<({ digest: string; shard: ShardRef } | undefined)[]> {
  const stored = await table.getMany<StoredReceipt>(
    identities.map((identity) => receiptKey(digestOf(identity))),
  );
  const receipts = new Map(stored.map((item) => [item.pk, unpackReceipt(item)]));
  return Promise.all(
    identities.map(async (identity) => {
      const digest = digestOf(identity);
      const receipt = receipts.get(receiptKey(digest).pk);
      // An alias leads to a shorter spelling, so this ends.
      if (receipt && 'sameAs' in receipt) return (await locateEvents(table, [receipt.sameAs]))[0];
      return receipt && { digest, shard: shardOf(receipt) };
    }),
  );
}

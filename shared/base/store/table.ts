export interface Key {
  readonly pk: string;
  readonly sk: string;
}

/** Where an item stands in the index. */
export interface Position {
  readonly lane: string;
  /** Unique within its lane. */
  readonly place: string;
}

export interface Item<Data> extends Key {
  /** Anything that JSON can hold. */
  readonly data: Data;
  /** A fresh random token for each write, on items that can change. */
  readonly revision?: string;
  readonly position?: Position;
  /** After this time the item may be deleted. Readers still see it until it is. */
  readonly expiresAt?: number;
}

export interface LaneEntry extends Key {
  readonly place: string;
}

export interface ItemQuery {
  readonly pk: string;
  /** Both ends are included. */
  readonly range?: readonly [string, string];
  /** The sort key to go on from, itself left out. */
  readonly after?: string;
  readonly descending?: boolean;
  readonly limit?: number;
}

export interface LaneQuery {
  readonly lane: string;
  /** Both ends are included. */
  readonly range: readonly [string, string];
  readonly after?: LaneEntry;
  readonly limit: number;
}

export interface Page<Value> {
  readonly values: Value[];
  readonly more: boolean;
}

/** Single-item conditional writes and consistent reads. Only `queryLane` can lag. */
export interface Table {
  get<Data>(key: Key): Promise<Item<Data> | undefined>;
  /** Those that exist, in any order. */
  getMany<Data>(keys: readonly Key[]): Promise<Item<Data>[]>;
  query<Data>(query: ItemQuery): Promise<Page<Item<Data>>>;
  queryLane(query: LaneQuery): Promise<Page<LaneEntry>>;
  /** Writes them all or throws. The keys must differ. */
  putMany(items: readonly Item<unknown>[]): Promise<void>;
  put(item: Item<unknown>): Promise<void>;
  /**
   * Writes if the stored revision is that one or, given none, if there is no item.
   * False can also mean that this very write took effect and was repeated after a lost reply.
   */
  putIf(item: Item<unknown>, revision: string | undefined): Promise<boolean>;
  deleteIf(key: Key, revision: string): Promise<boolean>;
}

/** Sorts after every character that this project puts in a key. */
export const LAST = '~';

export function withPrefix(prefix: string): [string, string] {
  return [prefix, `${prefix}${LAST}`];
}

const MAX_ITEM_BYTES = 400 * 1024;
const MAX_PAGE_BYTES = 1024 * 1024;

function failure(name, message) {
  return Object.assign(new Error(message), { name, $metadata: { httpStatusCode: 400 } });
}

/** By AWS's rules: names and strings by their UTF-8 bytes, binary by its raw bytes, a number by half its digits plus one. */
export function sizeOf(item) {
  let bytes = 0;
  for (const name in item) {
    const { S, B, N } = item[name];
    bytes += name.length + (N === undefined ? Buffer.byteLength(S ?? B) : Math.ceil(N.length / 2) + 1);
  }
  return bytes;
}

/** Rows of one partition. Sorting waits for a reader, so that a million writes stay cheap. */
class Partition {
  rows = new Map();
  #sorted;

  set(key, item) {
    if (!item || !this.rows.has(key)) this.#sorted = undefined;
    if (item) this.rows.set(key, item);
    else this.rows.delete(key);
  }

  get keys() {
    this.#sorted ??= [...this.rows.keys()].sort();
    return this.#sorted;
  }
}

function partitionIn(partitions, name) {
  if (!partitions.has(name)) partitions.set(name, new Partition());
  return partitions.get(name);
}

function firstIndex(keys, holds) {
  let [low, high] = [0, keys.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(keys[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

const indexKeyOf = (item) => `${item.place.S}\0${item.pk.S}\0${item.sk.S}`;

/**
 * As much of DynamoDB as the product uses, behind the SDK's `send`. It does what dynalite cannot: it is fast enough
 * for days of simulated time, lags its index and leaves batches unfinished. A test holds the two to the same answers.
 */
export class MemoryDynamo {
  partitions = new Map();
  lanes = new Map();
  calls = 0;
  writeUnits = 0;
  readUnits = 0;
  /** While true, writes reach the index only with `catchUp`. */
  isLagging = false;
  /** Asked for each part of a batch after the first. */
  leavesUnprocessed = () => false;
  #behind = [];

  async send(command) {
    this.calls++;
    return this[command.constructor.name](command.input);
  }

  items() {
    return [...this.partitions.values()].flatMap(({ rows }) => [...rows.values()]);
  }

  catchUp() {
    for (const apply of this.#behind.splice(0)) apply();
  }

  GetItemCommand({ Key }) {
    const Item = this.#find(Key);
    this.readUnits += Math.ceil(sizeOf(Item ?? Key) / 4096);
    return { Item };
  }

  PutItemCommand(input) {
    this.#write(input.Item, input.Item, input);
    return {};
  }

  DeleteItemCommand(input) {
    this.#write(input.Key, undefined, input);
    return {};
  }

  BatchGetItemCommand({ RequestItems }) {
    const [[table, { Keys }]] = Object.entries(RequestItems);
    const [done, left] = this.#split(Keys, 100, (key) => key);
    const found = done.flatMap((Key) => this.GetItemCommand({ Key }).Item ?? []);
    return {
      Responses: { [table]: found.reverse() },
      UnprocessedKeys: left.length ? { [table]: { Keys: left } } : {},
    };
  }

  BatchWriteItemCommand({ RequestItems }) {
    const [[table, writes]] = Object.entries(RequestItems);
    const [done, left] = this.#split(writes, 25, (write) => write.PutRequest.Item);
    for (const { PutRequest } of done) this.PutItemCommand(PutRequest);
    return { UnprocessedItems: left.length ? { [table]: left } : {} };
  }

  QueryCommand({
    IndexName,
    ExpressionAttributeValues: values,
    ExclusiveStartKey: start,
    ScanIndexForward,
    Limit,
  }) {
    const partition = (IndexName ? this.lanes : this.partitions).get(values[':partition'].S);
    const keys = partition?.keys ?? [];
    const isForward = ScanIndexForward !== false;
    const last = values[':last'] && values[':last'].S + (IndexName ? '\u0001' : '');
    const startKey = start && (IndexName ? indexKeyOf(start) : start.sk.S);
    if (
      last !== undefined &&
      (values[':first'].S > last || startKey < values[':first'].S || startKey > last)
    ) {
      throw failure('ValidationException', 'The range is reversed, or the starting key lies outside it.');
    }
    let from = last === undefined ? 0 : firstIndex(keys, (key) => key >= values[':first'].S);
    let to = last === undefined ? keys.length : firstIndex(keys, (key) => key > last);
    if (start && isForward) from = firstIndex(keys, (key) => key > startKey);
    if (start && !isForward) to = firstIndex(keys, (key) => key >= startKey);

    const Items = [];
    let bytes = 0;
    const isFull = () => Items.length === Limit || bytes >= MAX_PAGE_BYTES;
    while (from < to && !isFull()) {
      Items.push(partition.rows.get(keys[isForward ? from++ : --to]));
      bytes += sizeOf(Items.at(-1));
    }
    this.readUnits += Math.max(1, Math.ceil(bytes / 4096)) / (IndexName ? 2 : 1);
    return { Items, LastEvaluatedKey: isFull() ? Items.at(-1) : undefined };
  }

  #find({ pk, sk }) {
    return this.partitions.get(pk.S)?.rows.get(sk.S);
  }

  #split(requests, limit, keyOf) {
    const keys = new Set(requests.map(keyOf).map(({ pk, sk }) => `${pk.S}\0${sk.S}`));
    if (keys.size !== requests.length || keys.size === 0 || keys.size > limit) {
      throw failure('ValidationException', 'The batch is empty, too long or repeats a key.');
    }
    const left = requests.filter((_, index) => index > 0 && this.leavesUnprocessed());
    return [requests.filter((request) => !left.includes(request)), left];
  }

  #write(key, item, { ConditionExpression: condition, ExpressionAttributeValues: values }) {
    const old = this.#find(key);
    const size = sizeOf(item ?? key);
    if (size > MAX_ITEM_BYTES)
      throw failure('ValidationException', 'Item size has exceeded the maximum allowed size');
    this.writeUnits += Math.ceil(Math.max(size, old ? sizeOf(old) : 0) / 1024);
    if (condition && !this.#holds(condition, values, old)) {
      throw failure('ConditionalCheckFailedException', 'The conditional request failed');
    }
    partitionIn(this.partitions, key.pk.S).set(key.sk.S, item);

    if (old?.lane?.S === item?.lane?.S && old?.place?.S === item?.place?.S) return;
    this.writeUnits += Number(old?.lane !== undefined) + Number(item?.lane !== undefined);
    this.#behind.push(() => {
      if (old?.lane) partitionIn(this.lanes, old.lane.S).set(indexKeyOf(old), undefined);
      if (!item?.lane) return;
      const { pk, sk, lane, place } = item;
      partitionIn(this.lanes, lane.S).set(indexKeyOf(item), { pk, sk, lane, place });
    });
    if (!this.isLagging) this.catchUp();
  }

  #holds(condition, values, old) {
    if (condition === 'attribute_not_exists(pk)') return old === undefined;
    if (condition === 'revision = :read') return old?.revision?.S === values[':read'].S;
    throw new Error(`The condition "${condition}" is not simulated.`);
  }
}

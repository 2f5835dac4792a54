import {
  BatchGetItemCommand,
  BatchWriteItemCommand,
  DeleteItemCommand,
  DynamoDBClient,
  type DynamoDBClientConfig,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  type WriteRequest,
} from '@aws-sdk/client-dynamodb';
import pMap from 'p-map';
import { withTimeout } from '../aws-client-options.ts';
import { chunks } from '../collections.ts';
import { backoffMs } from '../pacing.ts';
import type { Chance, Clock } from '../ports.ts';
import {
  type Attributes,
  fromAttributes,
  keyAttributes,
  laneEntryFrom,
  toAttributes,
} from './dynamo-items.ts';
import { LAYOUT } from './layout.ts';
import type { Item, ItemQuery, Key, LaneEntry, LaneQuery, Page, Table } from './table.ts';

const WRITES_PER_BATCH = 25;
const READS_PER_BATCH = 100;
const BATCH_ATTEMPTS = 8;
const BATCHES_AT_ONCE = 10;

export interface DynamoTableOptions {
  readonly client: Pick<DynamoDBClient, 'send'>;
  readonly name: string;
  readonly clock: Clock;
  readonly chance: Chance;
}

interface Condition {
  ConditionExpression: string;
  ExpressionAttributeValues?: Attributes;
}

/** Ingest makes a call for each event, so the SDK is told not to build its middleware again for every one. */
export function createDynamoClient(config: DynamoDBClientConfig = {}): DynamoDBClient {
  return new DynamoDBClient({ ...withTimeout(5000), maxAttempts: 5, cacheMiddleware: true, ...config });
}

export class DynamoTable implements Table {
  private readonly client: DynamoTableOptions['client'];
  private readonly name: string;
  private readonly pause: (retry: number) => Promise<void>;

  constructor({ client, name, clock, chance }: DynamoTableOptions) {
    this.client = client;
    this.name = name;
    this.pause = (retry) => clock.sleep(backoffMs(chance, retry, 25));
  }

  async get<Data>(key: Key): Promise<Item<Data> | undefined> {
    const { Item: found } = await this.client.send(
      new GetItemCommand({ TableName: this.name, Key: keyAttributes(key), ConsistentRead: true }),
    );
    return found && fromAttributes(found);
  }

  async getMany<Data>(keys: readonly Key[]): Promise<Item<Data>[]> {
    // An item that moves between lanes can be listed in both, and DynamoDB refuses a repeated key.
    const unique = [...new Map(keys.map((key) => [`${key.pk} ${key.sk}`, keyAttributes(key)])).values()];
    const found: Item<Data>[] = [];
    await this.inBatches(unique, READS_PER_BATCH, async (Keys) => {
      const { Responses, UnprocessedKeys } = await this.client.send(
        new BatchGetItemCommand({ RequestItems: { [this.name]: { Keys, ConsistentRead: true } } }),
      );
      found.push(...(Responses?.[this.name] ?? []).map(fromAttributes<Data>));
      return UnprocessedKeys?.[this.name]?.Keys ?? [];
    });
    return found;
  }

  async query<Data>({ pk, range, after, descending, limit }: ItemQuery): Promise<Page<Item<Data>>> {
    const { Items = [], LastEvaluatedKey } = await this.client.send(
      new QueryCommand({
        TableName: this.name,
        ...keyCondition(LAYOUT.partitionKey, pk, LAYOUT.sortKey, range),
        ExclusiveStartKey: after === undefined ? undefined : keyAttributes({ pk, sk: after }),
        ScanIndexForward: !descending,
        ConsistentRead: true,
        Limit: limit,
      }),
    );
    return { values: Items.map(fromAttributes<Data>), more: LastEvaluatedKey !== undefined };
  }

  async queryLane({ lane, range, after, limit }: LaneQuery): Promise<Page<LaneEntry>> {
    const { Items = [], LastEvaluatedKey } = await this.client.send(
      new QueryCommand({
        TableName: this.name,
        IndexName: LAYOUT.laneIndex,
        ...keyCondition(LAYOUT.laneKey, lane, LAYOUT.laneSortKey, range),
        ExclusiveStartKey: after && {
          ...keyAttributes(after),
          [LAYOUT.laneKey]: { S: lane },
          [LAYOUT.laneSortKey]: { S: after.place },
        },
        Limit: limit,
      }),
    );
    return { values: Items.map(laneEntryFrom), more: LastEvaluatedKey !== undefined };
  }

  async putMany(items: readonly Item<unknown>[]): Promise<void> {
    const writes = items.map((item): WriteRequest => ({ PutRequest: { Item: toAttributes(item) } }));
    await this.inBatches(writes, WRITES_PER_BATCH, async (batch) => {
      const { UnprocessedItems } = await this.client.send(
        new BatchWriteItemCommand({ RequestItems: { [this.name]: batch } }),
      );
      return UnprocessedItems?.[this.name] ?? [];
    });
  }

  async put(item: Item<unknown>): Promise<void> {
    await this.client.send(new PutItemCommand({ TableName: this.name, Item: toAttributes(item) }));
  }

  putIf(item: Item<unknown>, revision: string | undefined): Promise<boolean> {
    const input = { TableName: this.name, Item: toAttributes(item), ...revisionIs(revision) };
    return conditionHeld(this.client.send(new PutItemCommand(input)));
  }

  deleteIf(key: Key, revision: string): Promise<boolean> {
    const input = { TableName: this.name, Key: keyAttributes(key), ...revisionIs(revision) };
    return conditionHeld(this.client.send(new DeleteItemCommand(input)));
  }

  /** A batch call answers 200 even when it did only part of the work; `send` returns the rest. */
  private async inBatches<Request>(
    requests: readonly Request[],
    size: number,
    send: (batch: Request[]) => Promise<Request[]>,
  ): Promise<void> {
    const finish = async (batch: Request[]): Promise<void> => {
      let left = await send(batch);
      for (let retry = 0; left.length > 0; retry++) {
        if (retry + 1 === BATCH_ATTEMPTS) throw new Error(`DynamoDB left ${left.length} items unprocessed.`);
        await this.pause(retry);
        left = await send(left);
      }
    };
    await pMap(chunks(requests, size), finish, { concurrency: BATCHES_AT_ONCE });
  }
}

function keyCondition(
  partitionKey: string,
  partition: string,
  sortKey: string,
  range: readonly [string, string] | undefined,
): { KeyConditionExpression: string; ExpressionAttributeValues: Attributes } {
  const inRange = range ? ` AND ${sortKey} BETWEEN :first AND :last` : '';
  return {
    KeyConditionExpression: `${partitionKey} = :partition${inRange}`,
    ExpressionAttributeValues: {
      ':partition': { S: partition },
      ...(range && { ':first': { S: range[0] }, ':last': { S: range[1] } }),
    },
  };
}

function revisionIs(revision: string | undefined): Condition {
  if (revision === undefined) return { ConditionExpression: `attribute_not_exists(${LAYOUT.partitionKey})` };
  return { ConditionExpression: 'revision = :read', ExpressionAttributeValues: { ':read': { S: revision } } };
}

async function conditionHeld(write: Promise<unknown>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    if ((error as Error).name === 'ConditionalCheckFailedException') return false;
    throw error;
  }
}

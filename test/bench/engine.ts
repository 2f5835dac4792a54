import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { BatchWriteItemCommand, DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { withTimeout } from '../../shared/base/aws-client-options.ts';
import { chunks } from '../../shared/base/collections.ts';
import { LOOPBACK } from '../support/dynalite.ts';

/** Moves a backend's table to dynalite in a child process, behind the real SDK, for as long as `work` takes. */
export async function onDynalite(backend, work) {
  const child = fork(join(import.meta.dirname, 'dynalite-child.ts'));
  const [port] = await once(child, 'message');
  const client = new DynamoDBClient({
    ...LOOPBACK,
    ...withTimeout(5000),
    endpoint: `http://127.0.0.1:${port}`,
  });
  try {
    for (const items of chunks(backend.dynamo.items(), 25)) {
      const table = items.map((Item) => ({ PutRequest: { Item } }));
      await client.send(new BatchWriteItemCommand({ RequestItems: { table } }));
    }
    backend.dynamo = client;
    return await work(client);
  } finally {
    client.destroy();
    child.kill();
  }
}

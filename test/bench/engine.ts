import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { BatchWriteItemCommand } from '@aws-sdk/client-dynamodb';
import { chunks } from '../../shared/base/collections.ts';
import { createDynamoClient } from '../../shared/base/store/dynamo-table.ts';
import { LOOPBACK } from '../support/dynalite.ts';

/** Moves a backend's table to dynalite in a child process, behind the real SDK, for as long as `work` takes. */
export async function onDynalite(backend, work) {
  const child = fork(join(import.meta.dirname, 'dynalite-child.ts'));
  const [port] = await once(child, 'message');
  const address = { ...LOOPBACK, endpoint: `http://127.0.0.1:${port}` };
  const client = createDynamoClient(address);
  const untuned = createDynamoClient({ ...address, cacheMiddleware: false });
  try {
    for (const items of chunks(backend.dynamo.items(), 25)) {
      const table = items.map((Item) => ({ PutRequest: { Item } }));
      await client.send(new BatchWriteItemCommand({ RequestItems: { table } }));
    }
    backend.dynamo = client;
    return await work(client, untuned);
  } finally {
    client.destroy();
    untuned.destroy();
    child.kill();
  }
}

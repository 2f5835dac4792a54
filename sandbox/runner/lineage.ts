/**
 * Lambda's detection of recursive loops. It counts each function's invocations in the trace header, which the SDK
 * passes on with its calls and SQS keeps with a message.
 */
import { createHash, randomBytes } from 'node:crypto';

export const MAX_INVOCATIONS_IN_A_CHAIN = 16;

interface Trace {
  header: string;
  /** How often the function has run in this chain, this time included. */
  invocations: number;
}

/** `causes` are the trace headers of the messages that it is invoked with. A batch goes on with its longest chain. */
export function traceOf(functionArn: string, causes: readonly string[]): Trace {
  const counts = new Map<string, number>();
  for (const cause of causes) {
    const lineage = /Lineage=([^;]*)/.exec(cause)?.[1] ?? '';
    for (const [, name = '', count] of lineage.matchAll(/(\w+):(\d+)/g)) {
      counts.set(name, Math.max(counts.get(name) ?? 0, Number(count)));
    }
  }
  const own = createHash('sha256').update(functionArn).digest('hex').slice(0, 8);
  const invocations = (counts.get(own) ?? 0) + 1;
  const lineage = [...counts.set(own, invocations)].map(([name, count]) => `${name}:${count}`).join('|');
  const root = `1-${randomBytes(4).toString('hex')}-${randomBytes(12).toString('hex')}`;
  return { header: `Root=${root};Sampled=0;Lineage=${lineage}`, invocations };
}

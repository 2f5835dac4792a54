/** The child process of `assembly.ts`: takes its request on standard input. */
import { json } from 'node:stream/consumers';
import { synthesize } from '../../infra/synthesize.ts';
import { messageOf } from './errors.ts';

try {
  const request = (await json(process.stdin)) as Parameters<typeof synthesize>[0];
  await synthesize({ ...request, audit: false, isForSandbox: true });
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}

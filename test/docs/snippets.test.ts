import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { fileWith, scratchFolder } from '../cli/support.ts';
import { blocksOf, ROOT } from './blocks.ts';

/** What the pages take for granted. A block's own declarations hide these. */
const GIVEN = `
declare const request: import('node:http').IncomingMessage;
declare const response: import('node:http').ServerResponse;
declare const url: string;
declare const StallkeeperClient: typeof import('stallkeeper/client').StallkeeperClient;
declare const stallkeeper: import('stallkeeper/client').StallkeeperClient;`;

it("the guides' code for an app has the right types", async () => {
  const [webhook] = blocksOf('docs/guides/notifications.md', 'ts');
  const blocks = [...blocksOf('docs/guides/your-app.md', 'ts'), webhook];
  const folder = scratchFolder();
  const files = blocks.map((block, index) => {
    const [imports, body] = [block.match(/^import .*/gm) ?? [], block.replace(/^import .*/gm, '')];
    return fileWith(
      `${index}.mts`,
      `${imports.join('\n')}\nexport default async (): Promise<unknown> => {${body} return; };`,
      folder,
    );
  });
  const project = {
    extends: join(ROOT, 'tsconfig.json'),
    compilerOptions: {
      noUnusedLocals: false,
      typeRoots: [join(ROOT, 'node_modules/@types')],
      paths: { 'stallkeeper/client': [join(ROOT, 'shared/sdk/client/index.ts')] },
    },
    include: [],
    files: [...files, fileWith('given.d.ts', GIVEN, folder)],
  };
  const path = fileWith('tsconfig.json', JSON.stringify(project), folder);
  const { stdout, message } = await promisify(execFile)(join(ROOT, 'node_modules/.bin/tsc'), [
    '-p',
    path,
  ]).catch((error) => error);
  // Only a failure has a message. A compiler that is missing or crashes prints nothing.
  expect({ stdout, message }).toEqual({ stdout: '', message: undefined });
});

import { quoted } from '../../shared/base/input/schema.ts';
import type { StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { Failure } from '../support/failure.ts';
import { configuredDimensions } from '../support/filters.ts';
import type { Terminal } from '../support/terminal.ts';
import { FileRefusal, type ImportOptions } from './row.ts';
import { STANDARD_INPUT } from './source.ts';
import type { UsageFile } from './usage-file.ts';

export type NamedFile = UsageFile & { readonly name: string };

interface Reading {
  readonly options: ImportOptions;
  readonly terminal: Terminal;
  /** Knows the dimensions, for a table that has a column for each. */
  readonly client?: StallkeeperClient;
}

/** Opens and checks all the files of a command line before `use` gets any, and closes them after it. */
export async function withUsageFiles<Result>(
  paths: readonly string[],
  { options, terminal, client }: Reading,
  use: (files: readonly NamedFile[]) => Promise<Result>,
): Promise<Result> {
  // The other usage commands have no need of the parsers.
  const { openUsageFile } = await import('./usage-file.ts');
  const files: NamedFile[] = [];
  try {
    for (const path of new Set(paths)) {
      const name = path === STANDARD_INPUT ? 'standard input' : path;
      const file = await openUsageFile(path, options, client && (() => configuredDimensions(client))).catch(
        (error: unknown) => {
          if (!(error instanceof FileRefusal)) throw error;
          const { code, line, message } = error;
          throw new Failure(code, `${name}${line ? `:${line}` : ''}: ${message}\nNothing was sent.`);
        },
      );
      files.push({ ...file, name });
      const unused = file.unusedColumns.map(quoted).join(', ');
      if (unused) terminal.note(`${name}: left out: ${unused}. The column of a tag is named tags.KEY.`);
    }
    return await use(files);
  } finally {
    await Promise.all(files.map((file) => file.close()));
  }
}

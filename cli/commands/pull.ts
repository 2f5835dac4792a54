import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { connectToPublishing, remoteCommand } from '../support/connection.ts';
import { Failure } from '../support/failure.ts';
import { yamlText } from '../support/layout.ts';
import type { Terminal } from '../support/terminal.ts';

interface Flags {
  kind?: string;
  out?: string;
  force?: boolean;
}

export function addPullCommand(program: Command, terminal: Terminal): void {
  remoteCommand(program, 'pull')
    .description('Write a live product or private offer as a document, ready to edit and apply.')
    .argument('<id>', 'the entity id; "stallkeeper entities" lists them')
    .option(
      '--kind <kind>',
      'the kind of document (default: PrivateOffer for an offer id, otherwise Listing)',
    )
    .option('-o, --out <file>', 'write this file instead of printing; JSON if it ends in .json')
    .option('--force', 'overwrite the file if it exists')
    .action(async (id: string, { kind, out, force }: Flags, command: Command) => {
      const client = await connectToPublishing(command);
      const document = await client.publications.pull(
        id,
        kind ?? (id.startsWith('offer-') ? 'PrivateOffer' : 'Listing'),
      );
      if (out === undefined) return terminal.result(document, yamlText(document));
      await save(out, /\.json$/i.test(out) ? JSON.stringify(document, null, 2) : yamlText(document), force);
      terminal.result({ file: out }, `Wrote ${out}.`);
    });
}

async function save(file: string, text: string, mayOverwrite = false): Promise<void> {
  await writeFile(file, `${text}\n`, { flag: mayOverwrite ? 'w' : 'wx' }).catch(
    ({ code, message }: NodeJS.ErrnoException) => {
      throw code === 'EEXIST'
        ? new Failure('file_exists', `${file} exists. Pass --force to overwrite it, or choose another name.`)
        : new Failure('unwritable', `${file} cannot be written. Check its folder. (${message})`);
    },
  );
}

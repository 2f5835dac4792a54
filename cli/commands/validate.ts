import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { CONFIG_FILE_NAMES, readConfigFile } from '../../shared/runtime/config/file.ts';
import { checkFile, type FileProblem, problemLine } from '../publishing/documents.ts';
import { Failure } from '../support/failure.ts';
import { counted } from '../support/layout.ts';
import type { Terminal } from '../support/terminal.ts';

export function addValidateCommand(program: Command, terminal: Terminal): void {
  program
    .command('validate')
    .description('Find what AWS would refuse in documents, without a network. Warnings alone exit 0.')
    .argument('<files...>', 'documents or StartChangeSet requests, in YAML or JSON')
    .option('--config <file>', 'the metering configuration to compare with (default: ./stallkeeper.config.*)')
    .option('--json', 'print JSON, for scripts')
    .action((files: string[], flags: { config?: string }) => validate(terminal, files, flags.config));
}

async function validate(terminal: Terminal, files: readonly string[], configFlag?: string): Promise<void> {
  const problems: FileProblem[] = [];
  const configFile = configFlag ?? CONFIG_FILE_NAMES.find((name) => existsSync(name));
  const config =
    configFile === undefined
      ? undefined
      : await readConfigFile(configFile).catch(({ message }: Error): undefined => {
          problems.push({ file: configFile, severity: 'error', path: '', message });
        });
  for (const file of files) problems.push(...(await checkFile(file, config)).problems);

  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const warnings = problems.length - errors;
  const summary = `Checked ${counted(files.length, 'file')}: ${counted(errors, 'error')}, ${counted(warnings, 'warning')}.`;
  terminal.result({ valid: errors === 0, problems }, [...problems.map(problemLine), summary].join('\n'));
  if (errors > 0) throw new Failure('invalid_document', 'Mend the errors before you publish.');
}

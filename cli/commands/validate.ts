import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { distinct } from '../../shared/base/collections.ts';
import { CONFIG_FILE_NAMES } from '../../shared/runtime/config/file.ts';
import type { Config } from '../../shared/runtime/config/schema.ts';
import { checkFile, type FileProblem, problemLine } from '../publishing/documents.ts';
import { checkFolder, isFolder } from '../publishing/folder/files.ts';
import { Progress } from '../publishing/folder/progress.ts';
import { checkConfig, isConfiguration } from '../support/config-check.ts';
import { Failure } from '../support/failure.ts';
import { counted } from '../support/layout.ts';
import type { Terminal } from '../support/terminal.ts';

export function addValidateCommand(program: Command, terminal: Terminal): void {
  program
    .command('validate')
    .description('Check a configuration, or find what AWS would refuse in documents. Warnings alone exit 0.')
    .argument(
      '<paths...>',
      'configurations, documents or StartChangeSet requests, in YAML or JSON, or folders of documents',
    )
    .option('--config <file>', 'the metering configuration to compare with (default: ./stallkeeper.config.*)')
    .option('--json', 'print JSON, for scripts')
    .action((files: string[], flags: { config?: string }) => validate(terminal, files, flags.config));
}

async function validate(terminal: Terminal, files: readonly string[], configFlag?: string): Promise<void> {
  const problems: FileProblem[] = [];
  const named: string[] = [];
  for (const file of files) if (await isConfiguration(file)) named.push(file);
  const compared = configFlag ?? named[0] ?? CONFIG_FILE_NAMES.find((name) => existsSync(name));
  let config: Config | undefined;
  for (const file of distinct([compared, ...named])) {
    const checked = await checkConfig(file);
    // The warnings of one that is only compared with are not what was asked for.
    problems.push(...checked.problems.filter(({ severity }) => severity === 'error' || named.includes(file)));
    if (file === compared) config = checked.config;
  }
  let count = named.length;
  for (const path of files.filter((each) => !named.includes(each))) {
    const checked = (await isFolder(path))
      ? await checkFolder(path, new Progress(terminal), config)
      : { ...(await checkFile(path, config)), count: 1 };
    count += checked.count;
    for (const problem of checked.problems) problems.push(problem);
  }

  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const warnings = problems.length - errors;
  const summary = `Checked ${counted(count, 'file')}: ${counted(errors, 'error')}, ${counted(warnings, 'warning')}.`;
  terminal.result({ valid: errors === 0, problems }, [...problems.map(problemLine), summary].join('\n'));
  if (errors > 0) throw new Failure('invalid_document', 'Mend the errors before you deploy or publish.');
}

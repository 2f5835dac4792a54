import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG_FILE_NAMES, readConfigFile } from '../shared/runtime/config/file.ts';
import { ConfigError } from '../shared/runtime/config/schema.ts';
import { synthesize } from './synthesize.ts';

const SAMPLE = join(import.meta.dirname, '..', 'examples', 'stallkeeper.config.json');

/** What `cdk -c config=FILE -c name=NAME` passes on. */
const context: { config?: string; name?: string } = JSON.parse(process.env.CDK_CONTEXT_JSON ?? '{}');
const path = context.config ?? CONFIG_FILE_NAMES.find((name) => existsSync(name));

try {
  if (!path && context.name)
    throw new ConfigError(context.name, ['There is no configuration file. Pass -c config=FILE.']);
  if (!path) console.warn('There is no stallkeeper.config.json here, so the stacks hold the sample product.');
  // Under a name of its own, the sample can never replace a live configuration.
  const name = path ? context.name : 'StallkeeperSample';
  await synthesize({ config: await readConfigFile(path ?? SAMPLE), name, audit: true });
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}

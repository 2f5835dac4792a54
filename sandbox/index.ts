import { fileURLToPath } from 'node:url';
import { readConfigFile } from '../shared/runtime/config/file.ts';
import { type Config, type ConfigInput, parseConfig } from '../shared/runtime/config/schema.ts';
import { pageAssets } from './page/index.ts';
import { SAMPLE_RETAIL } from './retail/index.ts';
import { assemblyFor } from './runner/assembly.ts';
import { ACCOUNT } from './runner/deployment.ts';
import type { RunOptions } from './runner/options.ts';
import { run, type Sandbox } from './runner/run.ts';
import { simulatedServices } from './services.ts';

export interface SandboxOptions extends RunOptions {
  /** Without it, the sample product, with publishing on. */
  config?: ConfigInput | Config;
}

const SAMPLE_CONFIG = fileURLToPath(new URL('../examples/stallkeeper.config.json', import.meta.url));

async function sampleConfig(): Promise<Config> {
  return parseConfig({
    ...(await readConfigFile(SAMPLE_CONFIG)),
    publishing: {
      catalog: { ingestionRoles: ['arn:aws:iam::*:role/*'] },
      ecrPublic: {},
      ram: {},
      retail: SAMPLE_RETAIL,
    },
  });
}

/** Runs the whole backend on loopback, against simulated Amazon services. Resolves once it is ready. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const config = options.config === undefined ? await sampleConfig() : parseConfig(options.config);
  return run(
    { assembly: () => assemblyFor(config, ACCOUNT), services: simulatedServices(config), page: pageAssets },
    options,
  );
}

import type { Command } from 'commander';
import { OptionError } from '../../sandbox/runner/errors.ts';
import type { LogEntry } from '../../sandbox/runner/log.ts';
import type { Sandbox } from '../../sandbox/runner/run.ts';
import { readConfigFile } from '../../shared/runtime/config/file.ts';
import { whenAskedToStop } from '../support/stopping.ts';

interface Flags {
  port: string;
  data: string;
  config?: string;
  now?: string;
  meterTo?: string;
  json?: boolean;
}

export function addSandboxCommand(program: Command): void {
  program
    .command('sandbox')
    .description('Run the whole backend on this machine, against a simulated AWS Marketplace.')
    .option('--port <number>', 'the port on 127.0.0.1; 0 picks a free one', '4700')
    .option('--data <folder>', 'where data is kept between runs', '.sandbox')
    .option('--config <file>', 'your configuration, in JSON or YAML (default: a sample product)')
    .option('--now <time>', 'stop the clock at this time, such as 2026-12-18T10:00:00Z')
    .option('--meter-to <url>', 'hand BatchMeterUsage calls to your own loopback server')
    .option('--json', 'print the addresses as JSON')
    .action(runSandbox);
}

async function runSandbox(flags: Flags, command: Command): Promise<void> {
  // Worker threads share the process's zone, and Lambda's is UTC.
  process.env.TZ = 'UTC';
  const stopRequested = whenAskedToStop();
  const config = flags.config === undefined ? undefined : await readConfigFile(flags.config);
  const { startSandbox } = await import('../../sandbox/index.ts');
  const { readableProblem } = await import('../../sandbox/runner/log.ts');
  const onLog = (entry: LogEntry): void => {
    const line = readableProblem(entry);
    if (line) console.error(line);
  };
  const { data, now, meterTo } = flags;
  const port = /^\d+$/.test(flags.port) ? Number(flags.port) : Number.NaN;
  const sandbox = await startSandbox({ port, data, config, now, meterTo, onLog }).catch((error: unknown) => {
    if (error instanceof OptionError) command.error(`error: ${error.message}`);
    throw error;
  });
  const { url, awsEndpoint, usageQueueUrl, logFile } = sandbox;
  console.log(flags.json ? JSON.stringify({ url, awsEndpoint, usageQueueUrl, logFile }) : welcome(sandbox));
  await stopRequested;
  await sandbox.stop();
}

function welcome({ url, awsEndpoint, logFile }: Sandbox): string {
  return [
    `The Stallkeeper sandbox is ready at ${url}`,
    '',
    'Open it in a browser to play the buyer, send usage and see the bill. Or move the clock from here:',
    `  curl ${url}/sandbox/advance -d '{"minutes": 90}'`,
    '',
    `AWS endpoint: ${awsEndpoint}`,
    `Log: ${logFile}`,
    'Ctrl-C stops it and keeps the data.',
  ].join('\n');
}

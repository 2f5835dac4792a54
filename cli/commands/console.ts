import { type Command, InvalidArgumentError } from 'commander';
import { collect } from '../../shared/base/collections.ts';
import { DEFAULT_STACK } from '../../shared/sdk/client/deployment.ts';
import { openInBrowser } from '../console/open.ts';
import { type ConsoleOptions, serveConsole, USUAL_PORT } from '../console/server.ts';
import {
  type ConnectionFlags,
  openConnection,
  remoteCommand,
  unlessForbidden,
} from '../support/connection.ts';
import { whenAskedToStop } from '../support/stopping.ts';
import type { Terminal } from '../support/terminal.ts';

const MAX_PORT = 65_535;

export interface ConsoleFlags {
  readonly port?: number;
  readonly open: boolean;
  readonly json?: boolean;
}

export function addConsoleCommand(program: Command, terminal: Terminal): void {
  withConsoleOptions(remoteCommand(program, 'console'))
    .description(
      'Open a web app for revenue, customers, bills and offers. It runs here, with your credentials.',
    )
    .action(async (flags: ConsoleFlags & ConnectionFlags, command: Command) => {
      const { client, url, outputs } = await openConnection(command);
      // A wrong address or a lapsed sign-in is best told here. The pages explain a missing permission.
      await unlessForbidden(collect(client.subscriptions.list({ limit: 1 }), 1));
      const { profile, region, stack = DEFAULT_STACK } = flags;
      await runConsole(terminal, { url, profile, region, name: outputs && stack }, flags);
    });
}

export function withConsoleOptions(command: Command): Command {
  return command
    .option(
      '--port <number>',
      `the console's port on 127.0.0.1; 0 picks a free one (default: ${USUAL_PORT}, if it is free)`,
      portArgument,
    )
    .option('--no-open', 'print the link, and open no browser');
}

function portArgument(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_PORT) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 0 to ${MAX_PORT}.`);
}

/** Serves the console until the process is asked to stop. */
export async function runConsole(
  terminal: Terminal,
  deployment: ConsoleOptions,
  { port, open, json }: ConsoleFlags,
): Promise<void> {
  const onError = (error: unknown): void =>
    terminal.note(`error: ${error instanceof Error ? error.message : error}`);
  const { url, singleUseUrl, close } = await serveConsole({ ...deployment, port, onError });
  const stopRequested = whenAskedToStop();
  // On one line, since a script cannot wait for the end of the output.
  terminal.print(json ? JSON.stringify({ url }) : welcome(url));
  if (open)
    openInBrowser(singleUseUrl, () => terminal.note('No browser could be started. Open the link yourself.'));
  await stopRequested;
  await close();
}

function welcome(url: string): string {
  return [
    `The console is ready at ${url}`,
    '',
    'Keep the link to yourself: on this machine, it acts with your credentials.',
    'Ctrl-C stops it.',
  ].join('\n');
}

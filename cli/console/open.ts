import { spawn } from 'node:child_process';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer.exe' };

/** `onFailure` is called if there is no program to open it with, as on a server. */
export function openInBrowser(url: string, onFailure: () => void): void {
  const program = process.env.BROWSER || (OPENERS[process.platform] ?? 'xdg-open');
  // Detached, so that the Ctrl-C which ends the console leaves the browser open.
  spawn(program, [url], { stdio: 'ignore', detached: true }).on('error', onFailure).unref();
}

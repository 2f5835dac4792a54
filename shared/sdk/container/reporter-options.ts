import { hostname } from 'node:os';
import { MINUTE } from '../../base/time.ts';
import type { ConnectionOptions } from './connection.ts';
import { type ContainerError, invalidInput } from './errors.ts';
import { type DimensionOptions, readDimensions } from './input.ts';
import type { Rules } from './ledger.ts';
import type { UsageOutcome } from './outcome.ts';
import { StateFile } from './state-file.ts';

export interface ReporterOptions<Name extends string = string> extends ConnectionOptions {
  /** By their keys in the listing. */
  readonly dimensions: Readonly<Record<Name, DimensionOptions>>;
  /** `agentcore` is for Bedrock AgentCore Runtime, which adds up many reports an hour. @default 'hourly' */
  readonly mode?: 'hourly' | 'agentcore';
  /** Keeps usage across restarts. It must be on storage that only this instance, task or pod uses. */
  readonly stateFile?: string;
  /** Tells this instance's state file from one that was copied here. By default, the host name. */
  readonly instanceId?: string;
  /** Whether an hour without usage gets a zero, as AWS recommends. Never on AgentCore. @default true */
  readonly reportIdleHours?: boolean;
  /** How often the reporter saves, and sends what is due. @default 60000 */
  readonly intervalMs?: number;
  /** What became of each portion of usage. By default, all but the plainly billed goes to standard error. */
  readonly onOutcome?: (outcome: UsageOutcome) => void;
  /** Each failed attempt. By default it goes to standard error. */
  readonly onError?: (error: ContainerError) => void;
  /** The time in epoch milliseconds. @default Date.now */
  readonly now?: () => number;
}

export interface Settings {
  readonly rules: Rules;
  readonly file: StateFile | undefined;
  readonly intervalMs: number;
  readonly now: () => number;
  readonly onOutcome: (outcome: UsageOutcome) => void;
  readonly onError: (error: ContainerError) => void;
}

const MAX_WAIT_MS = 60 * MINUTE;

export function readSettings(options: ReporterOptions): Settings {
  const { productCode, mode = 'hourly', stateFile, reportIdleHours = true, now = Date.now } = options;
  if (mode !== 'hourly' && mode !== 'agentcore') throw invalidInput('mode must be "hourly" or "agentcore".');
  if (stateFile !== undefined && (typeof stateFile !== 'string' || stateFile === '')) {
    throw invalidInput("stateFile must be a file's path.");
  }
  const agentCore = mode === 'agentcore';
  const owner = { productCode, agentCore, instanceId: options.instanceId ?? hostname() };
  return {
    rules: { dimensions: readDimensions(options.dimensions), agentCore, reportIdleHours, startedAt: now() },
    file: stateFile === undefined ? undefined : new StateFile(stateFile, owner),
    intervalMs: readWait('intervalMs', options.intervalMs ?? MINUTE),
    now,
    onOutcome: guarded(options.onOutcome ?? logOutcome),
    onError: guarded(options.onError ?? ((error): void => console.error(`stallkeeper: ${error.message}`))),
  };
}

export function readWait(name: string, milliseconds: number): number {
  if (Number.isFinite(milliseconds) && milliseconds >= 1 && milliseconds <= MAX_WAIT_MS) return milliseconds;
  throw invalidInput(`${name} must be a number of milliseconds from 1 to ${MAX_WAIT_MS}.`);
}

function logOutcome({ status, quantity, dimension, hour, reason }: UsageOutcome): void {
  if (!reason) return;
  console.error(`stallkeeper: ${quantity} ${dimension} of ${hour.toISOString()}: ${status}. ${reason}`);
}

/** A listener that throws or rejects must not stop the billing, nor hide what it was told. */
function guarded<News>(listener: (news: News) => void): (news: News) => void {
  const tell = async (news: News): Promise<void> => listener(news);
  return (news) => {
    tell(news).catch((error: unknown) => console.error('stallkeeper: a listener failed on', news, error));
  };
}

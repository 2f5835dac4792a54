/** Keeps a reporter's unsent usage across restarts on one instance. */
import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { digest } from '../../base/digest.ts';
import { ContainerError, messageOf } from './errors.ts';
import { leftOver, nothingUnsent, type Rules, type UnsentUsage } from './ledger.ts';
import type { UsageOutcome } from './outcome.ts';

const FORMAT = 1;

export interface Owner {
  readonly productCode: string;
  /** AWS knows a repeat only within one instance and mode. From any other it is a second bill. */
  readonly instanceId: string;
  readonly agentCore: boolean;
}

interface State {
  readonly owner: Owner;
  /** The name is part of the file's format. */
  readonly books: UnsentUsage;
}

export class StateFile {
  readonly #path: string;
  readonly #owner: Owner;
  #written = '';

  constructor(path: string, owner: Owner) {
    this.#path = path;
    this.#owner = owner;
  }

  /** The usage that this reporter may go on with, and what it found but must not send. */
  async restore({ dimensions, startedAt }: Rules): Promise<{ unsent: UnsentUsage; dropped: UsageOutcome[] }> {
    const state = await this.#read();
    if (!state) return { unsent: nothingUnsent(), dropped: [] };
    const { owner, books: unsent } = state;
    if (owner.productCode !== this.#owner.productCode) {
      throw new ContainerError(
        'state_unusable',
        `${this.#path} belongs to the product ${owner.productCode}.`,
      );
    }
    if (owner.instanceId !== this.#owner.instanceId || owner.agentCore !== this.#owner.agentCore) {
      const why = `The state file was written by ${owner.instanceId}, on another instance or in another mode.`;
      return { unsent: nothingUnsent(), dropped: leftOver(unsent, startedAt, why) };
    }
    const part = (known: boolean): UnsentUsage => ({
      meters: new Map([...unsent.meters].filter(([name]) => dimensions.has(name) === known)),
      reports: unsent.reports.filter(({ dimension }) => dimensions.has(dimension) === known),
    });
    const dropped = leftOver(part(false), startedAt, 'The reporter no longer has this dimension.');
    return { unsent: part(true), dropped };
  }

  /** Whole or not at all, and on the disk once it resolves. */
  async save(unsent: UnsentUsage): Promise<void> {
    const state = JSON.stringify({ owner: this.#owner, books: unsent } satisfies State, encode);
    const checksum = digest([state]);
    if (checksum === this.#written) return;
    const draft = `${this.#path}.tmp`;
    try {
      await mkdir(dirname(this.#path), { recursive: true });
      const file = await open(draft, 'w', 0o600);
      await file
        .writeFile(`{"format":${FORMAT},"checksum":"${checksum}","state":${state}}\n`)
        .then(() => file.sync())
        .finally(() => file.close());
      await rename(draft, this.#path);
      await syncFolder(dirname(this.#path));
    } catch (error) {
      throw new ContainerError(
        'state_unusable',
        `${this.#path} cannot be written (${messageOf(error)}).`,
        error,
      );
    }
    this.#written = checksum;
  }

  async #read(): Promise<State | undefined> {
    try {
      const { format, checksum, state } = JSON.parse(await readFile(this.#path, 'utf8'));
      const text = JSON.stringify(state);
      if (format !== FORMAT) throw new Error('its format is not known to this version');
      if (checksum !== digest([text])) throw new Error('it has been changed');
      return JSON.parse(text, decode);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      const what = `${this.#path} cannot be read (${messageOf(error)}). Removing it gives up the usage in it.`;
      throw new ContainerError('state_unusable', what, error);
    }
  }
}

/** Without this a power cut can undo the rename. Windows cannot do it. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

/** No tag key can hold a `$`, so these marks cannot be mistaken for one. */
function encode(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return { $micros: String(value) };
  return value instanceof Map ? { $map: [...value] } : value;
}

function decode(_key: string, value: { $micros?: string; $map?: [unknown, unknown][] } | null): unknown {
  if (value?.$micros) return BigInt(value.$micros);
  return value?.$map ? new Map(value.$map) : value;
}

import type { UsageRejection } from './delivery.ts';
import type { RecordedEvent } from './event.ts';
import type { RecorderOptions } from './options.ts';

/** Each is on stderr too, so those past this many are not lost. */
const MAX_KEPT = 10_000;

/** `flush()` or `close()` cannot vouch for every event. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
  /** Without an answer. Some may have arrived, so send them again as they are, never under new ids. */
  readonly unsent: readonly RecordedEvent[];
  /** Those that no `onRejected` has dealt with. */
  readonly rejected: readonly UsageRejection[];

  constructor(unsent: readonly RecordedEvent[], rejected: readonly UsageRejection[], cause?: Error) {
    const [first] = rejected;
    const sentences = [
      unsent.length > 0 &&
        `${counted(unsent)} not sent; see error.unsent. ${cause?.message ?? 'No answer came in time.'}`,
      first &&
        `${counted(rejected)} rejected; see error.rejected. The first, ${first.event.id}: ${first.message}`,
    ];
    super(sentences.filter(Boolean).join(' '), unsent.length > 0 && cause ? { cause } : undefined);
    this.unsent = unsent;
    this.rejected = rejected;
  }
}

export function counted({ length }: readonly unknown[]): string {
  return length === 1 ? '1 usage event was' : `${length} usage events were`;
}

/** Tells the application what went wrong. Where it has no handler, or its handler fails, stderr is told. */
export class Reports {
  private readonly handlers: RecorderOptions;
  private readonly handling = new Map<UsageRejection, Promise<void>>();
  private readonly unhandled = new Set<UsageRejection>();

  constructor(handlers: RecorderOptions) {
    this.handlers = handlers;
  }

  rejected(rejection: UsageRejection): void {
    const { onRejected } = this.handlers;
    if (!onRejected) {
      this.keep(rejection);
      return;
    }
    const handled = called(onRejected, rejection).then(
      () => void this.handling.delete(rejection),
      (error: unknown) => {
        this.handling.delete(rejection);
        console.error('Stallkeeper: onRejected failed.', error);
        this.keep(rejection);
      },
    );
    this.handling.set(rejection, handled);
  }

  failed(error: Error): void {
    const log = (): void =>
      console.error(`Stallkeeper: sending usage failed, and the events are kept. ${error.message}`);
    called(this.handlers.onError ?? log, error).catch((failure: unknown) => {
      console.error('Stallkeeper: onError failed.', failure);
      log();
    });
  }

  /** Waits for `onRejected`, and hands over what it has not dealt with by then. */
  async takeUnhandled(timeUp: Promise<void>): Promise<UsageRejection[]> {
    const awaited = new Map(this.handling);
    await Promise.race([Promise.all(awaited.values()), timeUp]);
    const taken = [
      ...this.unhandled,
      ...[...awaited.keys()].filter((rejection) => this.handling.has(rejection)),
    ];
    this.unhandled.clear();
    return taken;
  }

  private keep(rejection: UsageRejection): void {
    console.error(`Stallkeeper: a usage event was rejected. ${JSON.stringify(rejection)}`);
    if (this.unhandled.size < MAX_KEPT) this.unhandled.add(rejection);
  }
}

/** A throw becomes a rejection. */
async function called<Value>(handler: (value: Value) => unknown, value: Value): Promise<void> {
  await handler(value);
}

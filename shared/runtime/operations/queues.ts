import type { QueueName } from '../../api/queue-names.ts';

/** The environment variables that name a queue and its dead letters. */
export function variablesOf(name: QueueName): { queue: string; deadLetters: string } {
  const prefix = name.toUpperCase();
  return { queue: `${prefix}_QUEUE_URL`, deadLetters: `${prefix}_DEAD_LETTERS_URL` };
}

export interface DeadLetter {
  readonly id: string;
  readonly body: string;
  /** When it was sent to its own queue. SQS keeps that time as it moves a message to the dead letters. */
  readonly sentAt: number;
  readonly receipt: string;
}

export interface DeadLetters {
  readonly url: string;
  count(): Promise<number>;
  /** Up to 10, which stay hidden for that long. None means the end. */
  receive(hideMs: number): Promise<DeadLetter[]>;
  /** To the queue that they came from. */
  sendBack(body: string): Promise<void>;
  delete(letter: DeadLetter): Promise<void>;
  /** Ends their hiding. */
  release(letters: readonly DeadLetter[]): Promise<void>;
}

export type DeadLetterQueues = ReadonlyMap<QueueName, DeadLetters>;

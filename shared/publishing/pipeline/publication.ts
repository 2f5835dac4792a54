import type { Guard, PublicationStatus } from '../../api/publication-states.ts';
import type { Attachment } from '../../base/store/attachment.ts';
import { DAY } from '../../base/time.ts';
import type { PublishedEntity } from './target.ts';

/** A review by people can take 37 days. */
const STUCK_AFTER = { queued: DAY, submitted: 38 * DAY };

export interface StepState {
  readonly summary: string;
  readonly request: Attachment;
  readonly attempts: number;
  readonly handle?: string;
  readonly outcome?: 'succeeded' | 'validated';
}

/** A durable job, since one can wait longer than SQS keeps a message. */
export interface Publication {
  readonly id: string;
  readonly kind: string;
  readonly createdAt: number;
  readonly document: Attachment;
  /** Tells a repeat from another document under the same id. */
  readonly content: string;
  readonly allow: readonly Guard[];
  readonly basis?: Readonly<Record<string, string>>;
  /** The entities for which it stands in the backlog. */
  readonly claims: readonly string[];
  /** The name of its backlog, if it is a bulk publication. All others are in the main one. */
  readonly backlog?: string;

  readonly status: PublicationStatus;
  readonly waitingOn?: string;
  readonly cancelRequested?: boolean;
  /** When the sweep looks at it next, should no event come first. */
  readonly dueAt: number;
  /** Undefined until it is planned. */
  readonly steps?: readonly StepState[];
  /** Of the first step without an outcome. */
  readonly attempt?: {
    readonly token: string;
    readonly startedAt: number;
    readonly handle?: string;
    /** When it was last submitted, unless the target is known to have turned that away. */
    readonly unansweredAt?: number;
  };
  readonly entities: readonly PublishedEntity[];
  readonly errors?: Attachment;
  readonly finishedAt?: number;
  /** Whether the seller's app has been told how it finished. */
  readonly announced?: boolean;
}

export function isFinished({ finishedAt }: Publication): boolean {
  return finishedAt !== undefined;
}

export function isStuck(
  { attempt, createdAt }: Pick<Publication, 'attempt' | 'createdAt'>,
  now: number,
): boolean {
  return (
    now - (attempt?.startedAt ?? createdAt) > (attempt?.handle ? STUCK_AFTER.submitted : STUCK_AFTER.queued)
  );
}

import type { Guard } from '../../api/publication-states.ts';
import type { Problem } from './document.ts';

/** One line of a diff. An addition has no `before`, and a removal no `after`. */
export interface Difference {
  readonly path: string;
  readonly before?: unknown;
  readonly after?: unknown;
}

/** One request to the target. Steps run one after another. */
export interface Step<Request = unknown> {
  readonly summary: string;
  /** JSON. It is stored, so later releases must be able to submit it. */
  readonly request: Request;
  readonly needs?: readonly Guard[];
}

export interface Plan<Request = unknown> {
  readonly differences: readonly Difference[];
  /** Empty when there is nothing to do. */
  readonly steps: readonly Step<Request>[];
  /** The revision of each entity as it was read. */
  readonly basis: Readonly<Record<string, string>>;
  /** What only the live state reveals. An error stops the publication. */
  readonly problems: readonly Problem[];
  /** Those that exist already. */
  readonly entities: readonly PublishedEntity[];
}

export interface PublishedEntity {
  readonly type: string;
  readonly id: string;
  /** As the latest step left it. */
  readonly revision?: string;
}

export interface PublicationError {
  readonly code: string;
  readonly message: string;
  /** The change or the part of the document that it concerns. */
  readonly path?: string;
}

/** One try at a step. It is stored before the target hears of it. */
export interface Attempt {
  readonly publicationId: string;
  /** 20 lower-case hex digits: the idempotency token, and the mark by which to find the work again. */
  readonly token: string;
  /** When it was first submitted. */
  readonly startedAt: number;
  /** Set when the plan was made a moment ago, so that what it read need not be read again. */
  readonly isJustPlanned?: boolean;
  /** What the target called the work, once known. */
  readonly handle?: string;
  /** From the plan and the steps before this one. */
  readonly entities: readonly PublishedEntity[];
}

export type Progress =
  /** Nothing has started, and it is worth submitting again later. */
  | { readonly state: 'blocked'; readonly waitingOn: string; readonly resumeOn?: readonly string[] }
  | {
      readonly state: 'running';
      readonly handle: string;
      readonly waitingOn: string;
      /** Set by a target that sends no event, for work that usually ends within seconds. */
      readonly isBrief?: boolean;
      /** Set by a target whose reads are scarce, to say when the next is worth making. At most 15 minutes. */
      readonly lookAgainInMs?: number;
    }
  | {
      readonly state: 'succeeded' | 'validated';
      readonly handle?: string;
      readonly entities: readonly PublishedEntity[];
    }
  /** `retry` is for the target's own faults, and leads to a new attempt with a new token. */
  | {
      readonly state: 'failed';
      readonly handle?: string;
      readonly errors: readonly PublicationError[];
      readonly retry?: boolean;
    }
  | { readonly state: 'cancelled'; readonly handle?: string };

/**
 * A place to publish to. It knows nothing of queues or retries: any method may throw, and is then called again
 * later. `submit` is called only when the attempt is new or `observe` has found no trace of it.
 */
export interface Target<Request = unknown> {
  /** Reads the live state and changes nothing. The document is valid. */
  plan(document: unknown): Promise<Plan<Request>>;
  submit(request: Request, attempt: Attempt): Promise<Progress>;
  /** The real state. Without a handle it searches by the token, and says `absent` if the work never started. */
  observe(request: Request, attempt: Attempt): Promise<Progress | 'absent'>;
  /** Asks for running work to stop. False when it is too late. */
  cancel?(request: Request, attempt: Attempt): Promise<boolean>;
  /** The document that describes a live entity. Throws a `Refusal` for an id that it cannot read. */
  pull?(id: string): Promise<unknown>;
}

/** The targets that are turned on, by the name of their document kind. */
export type Targets = Readonly<Record<string, Target | undefined>>;

/** What a target must remember between publications because it cannot read it back. */
export interface Notes {
  get<Value>(name: string): Promise<Value | undefined>;
  set(name: string, value: unknown): Promise<void>;
}

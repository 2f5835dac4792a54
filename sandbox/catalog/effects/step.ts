import type { Doc } from '../json.ts';
import type { Change, Context, Entity } from '../state.ts';

/** One change at work on a copy of its entity. */
export interface Step {
  readonly context: Context;
  readonly now: number;
  /** Every change of the set. */
  readonly changes: readonly Change[];
  readonly entity: Entity;
  /** The details as they were sent, which may be an array. */
  readonly input: unknown;
  readonly details: Doc;
  find(id: string): Entity | undefined;
  /** A copy of another entity, or a new one, that is stored with the rest. */
  edit(id: string, type: string): Entity;
  refuse(code: string, message: string): void;
  /** The changes of a set run together, so a rule that spans them waits for the last. */
  atTheEnd(check: () => void): void;
}

/** An effect answers only when its own entity does not show whether it changed something. */
export type Effect = ((step: Step) => void) | ((step: Step) => { changed: boolean });
export type Effects = Record<string, Effect>;

export function setHas({ changes }: Step, changeType: string, entityId: unknown): boolean {
  return changes.some((change) => change.changeType === changeType && change.entityId === entityId);
}

/** The offer as it was before this set, if it was released by then. */
export function releasedAs({ context, entity }: Step): Doc | undefined {
  const stored = context.entities.get(entity.id)?.document;
  return stored?.State === 'Released' ? stored : undefined;
}

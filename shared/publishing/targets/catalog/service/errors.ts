import type { PublicationError } from '../../../pipeline/target.ts';
import type { ChangeSet } from './api.ts';

/** Every error of every change, then what AWS says of the whole set. A failed set has at least one. */
export function errorsOfSet(set: ChangeSet): PublicationError[] {
  const { id, status, changes, failureCode = 'FAILED', failureDescription } = set;
  const errors: PublicationError[] = changes.flatMap(({ changeType, errors }, index) =>
    errors.map((error) => ({ ...error, path: `ChangeSet[${index}] (${changeType})` })),
  );
  if (failureDescription) errors.push({ code: failureCode, message: failureDescription });
  if (status === 'FAILED' && errors.length === 0) {
    errors.push({ code: failureCode, message: `Change set ${id} failed, and AWS gave no reason.` });
  }
  return errors;
}

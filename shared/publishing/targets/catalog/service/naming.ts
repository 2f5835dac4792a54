import type { Attempt } from '../../../pipeline/target.ts';
import type { ChangeSetRequest } from './api.ts';

const MAX_NAME_LENGTH = 100;

/**
 * AWS does not say how long it remembers a ClientRequestToken, and never shows one, so the name carries it too.
 * An attempt is found again by this very name: changing the rule would lose those that are under way.
 */
export function setNameOf({ ChangeSetName }: ChangeSetRequest, { publicationId, token }: Attempt): string {
  const given = ChangeSetName?.replace(/[^\w+=.:@-]+/g, ' ').trim() || publicationId;
  return `${given.slice(0, MAX_NAME_LENGTH - token.length - 1).trimEnd()} ${token}`;
}

export function tokenIn(setName: string): string | undefined {
  return / ([0-9a-f]{20})$/.exec(setName)?.[1];
}

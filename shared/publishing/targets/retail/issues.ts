import type { PublicationError } from '../../pipeline/target.ts';
import type { Country } from './marketplaces.ts';

export interface Issue {
  readonly code: string;
  readonly message: string;
  readonly severity: string;
  readonly attributeNames?: readonly string[];
  readonly marketplaceIds?: readonly string[];
  readonly enforcements?: {
    readonly actions?: readonly { readonly action: string }[];
    readonly exemption?: { readonly status: string; readonly expiryDate?: string };
  };
}

export function isError({ severity }: Issue): boolean {
  return severity === 'ERROR';
}

/** Tells an issue from the others of its listing, whatever its wording. */
export function issueKey({ code, attributeNames = [] }: Issue): string {
  return [code, ...attributeNames].join(' ');
}

export function issueText({ message, enforcements }: Issue): string {
  const actions = enforcements?.actions?.map(({ action }) => action) ?? [];
  if (actions.length === 0) return message;
  const { status = '', expiryDate } = enforcements?.exemption ?? {};
  const exemption = status.startsWith('EXEMPT') ? ` (exempt${expiryDate ? ` until ${expiryDate}` : ''})` : '';
  return `${message} Enforcement: ${actions.join(', ')}${exemption}.`;
}

export function issueError(country: Country, issue: Issue): PublicationError {
  const [name] = issue.attributeNames ?? [];
  return {
    code: issue.code,
    message: issueText(issue),
    path: `marketplaces.${country}${name ? `.attributes.${name}` : ''}`,
  };
}

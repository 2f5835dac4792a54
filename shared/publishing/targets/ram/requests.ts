import type { Side, Tags } from './api.ts';

interface Settings {
  readonly allowExternalPrincipals: boolean;
}

/** These need no share. A permission goes by its name, since a new one has no ARN yet. */
export type PermissionChange = { readonly permission: string } & (
  | { readonly action: 'create-permission'; readonly resourceType: string; readonly template: string }
  | { readonly action: 'create-version'; readonly template: string }
  | { readonly action: 'delete-version'; readonly version: number }
  | { readonly action: 'delete-permission' }
);

export interface MemberChange {
  readonly action: 'add' | 'remove' | 'await-answers';
  readonly side: Side;
  readonly members: readonly string[];
}

type ShareChange =
  | ({ readonly action: 'update' } & Settings)
  | { readonly action: 'tag'; readonly tags: Tags }
  | { readonly action: 'untag'; readonly keys: readonly string[] }
  | { readonly action: 'attach' | 'detach'; readonly permission: string };

export type Change =
  | ({ readonly action: 'create'; readonly tags: Tags } & Settings)
  | { readonly action: 'delete' }
  | ShareChange
  | MemberChange
  | PermissionChange;

/** A step as it is stored. `share` is the document's name. */
export type ShareRequest = Change & { readonly share: string };

/** The Catalog's state. All of it is JSON, and all of it is in the snapshot. */
import { AwsError } from '../aws-json.ts';
import type { Faults } from '../faults.ts';
import type { BuyerActions } from '../marketplace/buyer.ts';
import type { Chance } from '../marketplace/chance.ts';
import type { World } from '../service.ts';
import type { Doc } from './json.ts';
import type { Settings } from './settings.ts';

export const CATALOG = 'AWSMarketplace';
export const REGION = 'us-east-1';

export type Tags = { Key: string; Value: string }[];
type FailureCode = 'CLIENT_ERROR' | 'SERVER_FAULT';

export interface Entity {
  id: string;
  /** With its version, as in `SaaSProduct@1.0`. */
  type: string;
  owner: string;
  revision: number;
  modifiedAt: number;
  /** In the shape that DescribeEntity gives. */
  document: Doc;
  tags: Tags;
  releasedAt?: number;
  pricesFrozenUntil?: number;
  /** An offer's. AWS never shows it. */
  pricingModel?: string;
}

interface ChangeError {
  ErrorCode: string;
  ErrorMessage: string;
}

export interface Change {
  changeType: string;
  name: string | undefined;
  entityType: string;
  entityId: string;
  /** The revision that the change was made against. Absent when the set creates the entity. */
  revision: number | undefined;
  creates: boolean;
  /** With `$Name` references replaced by ids. */
  details: unknown;
  tags: Tags;
  errors: ChangeError[];
}

export interface PlannedFailure {
  code: FailureCode;
  errorCode?: string | undefined;
  message?: string | undefined;
  /** What the scan found, with the code SCAN_ERROR. */
  findings?: string[] | undefined;
}

export interface ChangeSet {
  id: string;
  name: string;
  origin: 'api' | 'portal';
  intent: 'APPLY' | 'VALIDATE';
  token: string | undefined;
  /** Tells a resend from another request with the same token. */
  digest: string;
  status: 'PREPARING' | 'APPLYING' | 'SUCCEEDED' | 'FAILED' | 'CANCELLED';
  startedAt: number;
  appliesAt: number;
  dueAt: number;
  endedAt?: number;
  changes: Change[];
  tags: Tags;
  plannedFailure?: PlannedFailure | undefined;
  failure?: { code: FailureCode; description: string };
}

export interface Context {
  readonly world: World;
  readonly faults: Faults;
  readonly chance: Chance;
  readonly settings: Settings;
  /** The Marketplace, which holds the agreements that offers make and replace. */
  readonly buyer: BuyerActions | undefined;
  readonly entities: Map<string, Entity>;
  /** Oldest first. */
  readonly sets: Map<string, ChangeSet>;
  /** One for each of the next sets. */
  readonly failures: PlannedFailure[];
}

export function isOpen(set: ChangeSet): boolean {
  return set.endedAt === undefined;
}

/** A type without its version, or an id without its revision. */
export function bare(name: string): string {
  return name.replace(/@.*/s, '');
}

export function arnOf(owner: string, type: string, id: string): string {
  return `arn:aws:aws-marketplace:${REGION}:${owner}:${CATALOG}/${bare(type)}/${id}`;
}

export function entityArn({ owner, type, id }: Entity): string {
  return arnOf(owner, type, id);
}

export function setArn({ world }: Context, id: string): string {
  return arnOf(world.accountId, 'ChangeSet', id);
}

/** The Catalog writes times to the second. */
export function timestamp(time: number): string {
  return `${new Date(time).toISOString().slice(0, 19)}Z`;
}

export function invalid(message: string): AwsError {
  return new AwsError('ValidationException', message, 422);
}

export function notFound(what: string): AwsError {
  return new AwsError('ResourceNotFoundException', `${what} was not found.`, 404);
}

export function inUse(message: string): AwsError {
  return new AwsError('ResourceInUseException', message, 423);
}

/** The Catalog as the rest of the project sees it: AWS's own shapes, with paging and quotas taken care of. */
import type { Page } from '../../../../base/pages.ts';

export interface Change {
  readonly ChangeType: string;
  readonly ChangeName?: string;
  readonly Entity: { readonly Type: string; readonly Identifier?: string };
  readonly EntityTags?: readonly CatalogTag[];
  readonly Details?: string;
  readonly DetailsDocument?: unknown;
}

interface CatalogTag {
  readonly Key: string;
  readonly Value: string;
}

export interface ChangeSetRequest {
  readonly Catalog: string;
  readonly ChangeSet: readonly Change[];
  readonly ChangeSetName?: string;
  readonly ClientRequestToken?: string;
  readonly ChangeSetTags?: readonly CatalogTag[];
  readonly Intent?: 'APPLY' | 'VALIDATE';
}

export interface Entity {
  /** With its version, such as `SaaSProduct@1.0`. */
  readonly type: string;
  readonly id: string;
  readonly revision?: string;
  readonly arn: string;
  /** Parsed, whichever way AWS sent it. It can hold nulls and fields that are not known here. */
  readonly details: unknown;
}

export interface EntitySummary {
  readonly type: string;
  readonly id: string;
  readonly arn: string;
  readonly name?: string;
  readonly visibility?: string;
  readonly lastModified?: string;
  /** The rest of AWS's summary, such as `OfferSummary`. */
  readonly summary?: unknown;
}

interface EntityFilter {
  /** Without a version, such as `Offer`. */
  readonly type: string;
  readonly shared?: boolean;
  /** For offers. */
  readonly productId?: string;
}

/** What planning and pulling need. */
interface CatalogEntities {
  /** Undefined if there is none. */
  describeEntity(id: string): Promise<Entity | undefined>;
  /** Through all pages. */
  listEntities(filter: EntityFilter): AsyncIterable<EntitySummary>;
  readTags(arn: string): Promise<Record<string, string>>;
  /** Safe to repeat. */
  changeTags(arn: string, set: Readonly<Record<string, string>>, remove: readonly string[]): Promise<void>;
}

export interface ChangeSetSummary {
  readonly id: string;
  readonly name?: string;
  /** PREPARING, APPLYING, SUCCEEDED, FAILED, CANCELLED, or one that AWS has added since. */
  readonly status: string;
  readonly startedAt?: string;
  readonly endedAt?: string;
  /** Their ids, without revisions. */
  readonly entities: readonly string[];
  readonly failureCode?: string;
}

export interface ChangeReport {
  readonly changeType: string;
  readonly name?: string;
  /** One that is being created may have no id yet. */
  readonly entity: { readonly type: string; readonly id?: string; readonly revision?: string };
  readonly details: unknown;
  readonly errors: readonly { readonly code: string; readonly message: string }[];
}

export interface ChangeSet extends ChangeSetSummary {
  readonly intent?: string;
  readonly failureDescription?: string;
  readonly changes: readonly ChangeReport[];
}

interface ChangeSetFilter {
  readonly name?: string;
  /** Up to 10. */
  readonly entities?: readonly string[];
  readonly statuses?: readonly string[];
}

export interface PageRequest {
  readonly token?: string;
  readonly limit?: number;
}

export interface ScanFinding {
  readonly control: string;
  readonly code: string;
  readonly message: string;
  /** What it was found in, such as an image and a package. */
  readonly scope: readonly string[];
}

/** AWS's word that it has started nothing. */
export interface StartRefusal {
  readonly reason: 'in-use' | 'quota' | 'denied' | 'invalid' | 'not-found';
  readonly message: string;
}

/** A call that AWS denies or finds invalid throws a `Refusal`, unless its result can say so. */
export interface CatalogApi extends CatalogEntities {
  entityPage(filter: EntityFilter, page: PageRequest): Promise<Page<EntitySummary>>;
  /** Newest first. */
  changeSetPage(filter: ChangeSetFilter, page: PageRequest): Promise<Page<ChangeSetSummary>>;
  /** Through all pages, newest first. */
  listChangeSets(filter: ChangeSetFilter): AsyncIterable<ChangeSetSummary>;
  /** Undefined if there is none. */
  describeChangeSet(id: string): Promise<ChangeSet | undefined>;
  /** Whether a set that started then may have left AWS's history. */
  mayHaveForgotten(startedAt: number): boolean;
  /** When it throws, the set may have started all the same. */
  startChangeSet(request: ChangeSetRequest): Promise<{ readonly id: string } | StartRefusal>;
  /** What the security scans of a set held against it. */
  scanFindings(changeSetId: string): AsyncIterable<ScanFinding>;
  /** False when it is too late. */
  cancelChangeSet(id: string): Promise<boolean>;
}

export interface Agreement {
  readonly id: string;
  /** Such as ACTIVE, EXPIRED or REPLACED. */
  readonly status: string;
  readonly buyer: string;
  readonly productIds: readonly string[];
  readonly startsAt?: number;
  readonly endsAt?: number;
}

export interface AcceptedTerms {
  /** Undefined if no term has a price. */
  readonly currency?: string;
  readonly hasUsage: boolean;
  readonly hasContract: boolean;
  /** What the buyer chose from a contract's rate card. */
  readonly chosen: readonly { readonly quantity: number; readonly price?: string }[];
  readonly charges: readonly { readonly at: number; readonly amount: string }[];
}

/** What became of offers. The Catalog itself never shows that one was accepted. */
export interface AgreementReader {
  /** Undefined if there is none. */
  describe(id: string): Promise<Agreement | undefined>;
  madeFrom(offerId: string): Promise<Agreement[]>;
  terms(id: string): Promise<AcceptedTerms>;
}

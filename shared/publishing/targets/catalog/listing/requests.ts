import { CATALOG } from '../change-set/normalise.ts';
import type { Change, ChangeSetRequest, Entity } from '../service/api.ts';
import { type Copied, type Copies, copyTag, NAME_TAG } from './copies.ts';
import type { Batch, Draft, Intent, Stage } from './draft.ts';
import { ENTITY_TYPES } from './schema.ts';
import type { SentFile } from './templates.ts';

export const OFFER_TYPE = 'Offer@1.0';
const CHANGE_NAMES = { product: 'Product', offer: 'Offer', trial: 'Trial' };

/** A StartChangeSet request, and what the target must know to send it and to learn from it. */
export interface SetRequest extends ChangeSetRequest {
  readonly listing: {
    readonly name?: string;
    readonly copies?: Copies;
    readonly stage?: Stage;
    readonly isUnpinned?: boolean;
    readonly files?: readonly SentFile[];
    readonly mayChangeNothing?: boolean;
    readonly newVersions?: readonly string[];
  };
}

export interface TagRequest {
  readonly arn: string;
  readonly set: Readonly<Record<string, string>>;
  readonly remove: readonly string[];
}

export type ListingRequest = SetRequest | TagRequest;

/** A set that creates a product is found again by this, so it must never change. */
export function creationName(name: string): string {
  return `Create listing ${name}`;
}

export function requestOf(
  draft: Draft,
  { stage, summary, intents }: Batch,
  { isFirst, isPinned }: { isFirst: boolean; isPinned: boolean },
): SetRequest {
  const { live, wanted } = draft;
  const { name, id } = wanted;
  const copies: Copies = Object.assign({}, ...intents.map((intent) => intent.copies));
  const creates = isFirst && !live;
  const own = (on: Intent['on']): Change[] =>
    intents.filter((it) => it.on === on).map((it) => changeOf(draft, it, isPinned));
  const createsOffer = creates || (stage === 'main' && live && !live.offer && own('offer').length > 0);
  return {
    Catalog: CATALOG,
    ChangeSetName: creates ? creationName(name ?? '') : `${name ?? id}: ${summary}`,
    ChangeSet: [
      ...(creates ? [productCreation(draft, intents, copies)] : []),
      ...own('product'),
      ...(createsOffer ? [offerCreation(draft, 'Offer')] : []),
      ...own('offer'),
      ...(stage === 'trial' && !live?.trial ? [offerCreation(draft, 'Trial')] : []),
      ...own('trial'),
    ],
    listing: {
      name,
      copies,
      stage,
      isUnpinned: !isPinned,
      files: intents.flatMap(({ files = [] }) => files),
      mayChangeNothing: intents.some((intent) => intent.mayChangeNothing),
      newVersions: intents.flatMap(({ newVersions = [] }) => newVersions),
    },
  };
}

export function changeOf(draft: Draft, { on, type, details }: Intent, isPinned = true): Change {
  const entity = draft.live?.[on];
  const Identifier = entity ? (isPinned ? pinned(entity) : entity.id) : referenceTo(CHANGE_NAMES[on]);
  const Type = on === 'product' ? productTypeOf(draft) : OFFER_TYPE;
  return { ChangeType: type, Entity: { Type, Identifier }, DetailsDocument: details };
}

export function pinned({ id, revision }: Pick<Entity, 'id' | 'revision'>): string {
  return revision ? `${id}@${revision}` : id;
}

export function referenceTo(changeName: string): string {
  return `$${changeName}.Entity.Identifier`;
}

function productTypeOf({ live, wanted }: Draft): string {
  return live?.product.type ?? `${ENTITY_TYPES[wanted.type]}@1.0`;
}

/** The product is born with its name on it, so there is no moment at which it exists and cannot be found. */
function productCreation(draft: Draft, intents: readonly Intent[], copies: Copies): Change {
  const marks = Object.entries(copies).map(([what, sent]) => copyTag(what as Copied, sent));
  const isDescribed = intents.some(({ type }) => type === 'UpdateInformation');
  const ProductTitle = isDescribed ? undefined : draft.wanted.information?.title;
  const tags: Record<string, string | null> = Object.assign({ [NAME_TAG]: draft.wanted.name }, ...marks);
  return {
    ChangeType: 'CreateProduct',
    ChangeName: 'Product',
    Entity: { Type: productTypeOf(draft) },
    EntityTags: Object.entries({ ...draft.wanted.tags, ...tags }).flatMap(([Key, Value]) =>
      Value === null ? [] : { Key, Value },
    ),
    DetailsDocument: ProductTitle ? { ProductTitle } : {},
  };
}

function offerCreation({ live }: Draft, ChangeName: string): Change {
  return {
    ChangeType: 'CreateOffer',
    ChangeName,
    Entity: { Type: OFFER_TYPE },
    DetailsDocument: { ProductId: live?.product.id ?? referenceTo('Product') },
  };
}

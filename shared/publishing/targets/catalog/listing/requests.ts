import { CATALOG } from '../change-set/normalise.ts';
import type { Change, ChangeSetRequest, Entity } from '../service/api.ts';
import { type Copied, type Copies, copyTag, NAME_TAG } from './copies.ts';
import type { Batch, Draft, Intent } from './draft.ts';
import { ENTITY_TYPES } from './schema.ts';

const OFFER_TYPE = 'Offer@1.0';

/** A StartChangeSet request, and what the target must know to send it and to learn from it. */
export interface SetRequest extends ChangeSetRequest {
  readonly listing: {
    readonly name?: string;
    readonly copies?: Copies;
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

export function requestOf(draft: Draft, { stage, summary, intents }: Batch): SetRequest {
  const { name, id } = draft.wanted;
  const copies: Copies = Object.assign({}, ...intents.map((intent) => intent.copies));
  const isFirst = stage === 'main';
  const creates = isFirst && !draft.live;
  const own = (on: Intent['on']): Change[] =>
    intents.filter((it) => it.on === on).map((it) => changeOf(draft, it));
  const createsOffer = creates || (isFirst && !draft.live?.offer && own('offer').length > 0);
  return {
    Catalog: CATALOG,
    ChangeSetName: creates ? creationName(name ?? '') : `${name ?? id}: ${summary}`,
    ChangeSet: [
      ...(creates ? [productCreation(draft, copies)] : []),
      ...own('product'),
      ...(createsOffer ? [offerCreation(draft)] : []),
      ...own('offer'),
    ],
    listing: {
      name,
      copies,
      mayChangeNothing: intents.some((intent) => intent.mayChangeNothing),
      newVersions: intents.flatMap(({ newVersions = [] }) => newVersions),
    },
  };
}

export function changeOf(draft: Draft, { on, type, details }: Intent): Change {
  const Entity =
    on === 'offer'
      ? { Type: OFFER_TYPE, Identifier: identifierOf(draft.live?.offer, 'Offer') }
      : { Type: productTypeOf(draft), Identifier: identifierOf(draft.live?.product, 'Product') };
  return { ChangeType: type, Entity, DetailsDocument: details };
}

export function pinned({ id, revision }: Pick<Entity, 'id' | 'revision'>): string {
  return revision ? `${id}@${revision}` : id;
}

function identifierOf(entity: Entity | undefined, changeName: string): string {
  return entity ? pinned(entity) : `$${changeName}.Entity.Identifier`;
}

function productTypeOf({ live, wanted }: Draft): string {
  return live?.product.type ?? `${ENTITY_TYPES[wanted.type]}@1.0`;
}

/** The product is born with its name on it, so there is no moment at which it exists and cannot be found. */
function productCreation(draft: Draft, copies: Copies): Change {
  const marks = Object.entries(copies).map(([what, sent]) => copyTag(what as Copied, sent));
  const tags: Record<string, string | null> = Object.assign({ [NAME_TAG]: draft.wanted.name }, ...marks);
  return {
    ChangeType: 'CreateProduct',
    ChangeName: 'Product',
    Entity: { Type: productTypeOf(draft) },
    EntityTags: Object.entries({ ...draft.wanted.tags, ...tags }).flatMap(([Key, Value]) =>
      Value === null ? [] : { Key, Value },
    ),
    DetailsDocument: {},
  };
}

function offerCreation({ live }: Draft): Change {
  return {
    ChangeType: 'CreateOffer',
    ChangeName: 'Offer',
    Entity: { Type: OFFER_TYPE },
    DetailsDocument: { ProductId: live?.product.id ?? identifierOf(undefined, 'Product') },
  };
}

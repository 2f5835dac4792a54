/** What a tester can do to the Catalog from outside, as methods and as routes. */
import * as z from 'zod/mini';
import { AwsError } from '../aws-json.ts';
import type { PurchaseWithToken } from '../marketplace/buyer.ts';
import { parseControlBody } from '../marketplace/control-input.ts';
import { iso } from '../marketplace/time.ts';
import { type Control, HttpError } from '../service.ts';
import { accept } from './accept.ts';
import { type Doc, unique } from './json.ts';
import type { Progress } from './progress.ts';
import { parse, startRequest } from './requests.ts';
import { type Settings, seconds, settingsSchema } from './settings.ts';
import { start } from './start.ts';
import { bare, CATALOG, type ChangeSet, type Context, entityArn } from './state.ts';

const COUNT = 'must be a whole number from 0 to 1000';
const words = z.string('must be text');
const failuresSchema = z.strictObject({
  count: z.optional(z.int(COUNT).check(z.gte(0, COUNT), z.lte(1000, COUNT))),
  code: z.optional(z.enum(['SERVER_FAULT', 'CLIENT_ERROR'], 'must be "SERVER_FAULT" or "CLIENT_ERROR"')),
  errorCode: z.optional(words),
  message: z.optional(words),
  findings: z.optional(z.array(words, 'must be a list of texts')),
});
const editSchema = z.strictObject({
  entity: z.string('must be an entity id'),
  changeType: z.optional(words),
  details: z.optional(z.unknown()),
});
const openSchema = z.extend(editSchema, { seconds: z.optional(seconds) });

/** Each takes the body of its route. */
export interface CatalogActions {
  configure(body: unknown): Settings;
  failNext(body: unknown): { pending: number };
  openInPortal(body: unknown): Doc;
  editInPortal(body: unknown): Doc;
  accept(offerId: string, body?: unknown): PurchaseWithToken;
  changeSets(): Doc[];
  entities(): Doc[];
}

export function catalogActions(context: Context, progress: Progress): CatalogActions {
  const { settings, failures } = context;
  const inPortal = (edit: z.infer<typeof editSchema>, openSeconds: number): Doc => {
    progress.catchUp();
    const set = startInPortal(context, edit, openSeconds);
    progress.catchUp();
    return viewOf(set);
  };
  return {
    configure: (body) => ({ ...Object.assign(settings, parseControlBody(z.partial(settingsSchema), body)) }),
    failNext(body): { pending: number } {
      const { count = 1, code = 'SERVER_FAULT', ...wording } = parseControlBody(failuresSchema, body);
      failures.splice(0, failures.length, ...Array.from({ length: count }, () => ({ code, ...wording })));
      return { pending: count };
    },
    openInPortal(body): Doc {
      const { seconds = 3600, ...edit } = parseControlBody(openSchema, body);
      return inPortal(edit, seconds);
    },
    editInPortal: (body) => inPortal(parseControlBody(editSchema, body), 0),
    accept(offerId, body = {}): PurchaseWithToken {
      progress.catchUp();
      return accept(context, offerId, body);
    },
    changeSets(): Doc[] {
      progress.catchUp();
      return [...context.sets.values()].map(viewOf);
    },
    entities(): Doc[] {
      progress.catchUp();
      return [...context.entities.values()].map((entity) => ({
        ...structuredClone(entity),
        arn: entityArn(entity),
        modifiedAt: iso(entity.modifiedAt),
      }));
    },
  };
}

export function catalogControls(actions: CatalogActions): Control[] {
  const route = (method: Control['method'], name: string, handle: (body: unknown) => unknown): Control => ({
    method,
    path: `/sandbox/catalog/${name}`,
    handle: ({ body }) => handle(body),
  });
  return [
    route('GET', 'settings', () => actions.configure({})),
    route('POST', 'settings', actions.configure),
    route('POST', 'failures', actions.failNext),
    route('POST', 'portal/change-sets', actions.openInPortal),
    route('POST', 'portal/edits', actions.editInPortal),
    {
      method: 'POST',
      path: '/sandbox/offers/{offerId}/accept',
      handle: ({ params, body }) => actions.accept(params.offerId ?? '', body),
    },
    route('GET', 'change-sets', () => ({ items: actions.changeSets() })),
    route('GET', 'entities', () => ({ items: actions.entities() })),
  ];
}

function startInPortal(context: Context, edit: z.infer<typeof editSchema>, openSeconds: number): ChangeSet {
  const entity = context.entities.get(edit.entity);
  if (!entity) {
    throw new HttpError(
      404,
      'not_found',
      `No entity has the id ${edit.entity}. See /sandbox/catalog/entities.`,
    );
  }
  const field = bare(entity.type).endsWith('Product') ? 'ShortDescription' : 'Description';
  const change = {
    ChangeType: edit.changeType ?? 'UpdateInformation',
    Entity: { Type: entity.type, Identifier: entity.id },
    DetailsDocument: edit.details ?? { [field]: `Edited in the portal at revision ${entity.revision}.` },
  };
  try {
    const request = { Catalog: CATALOG, ChangeSetName: 'Portal edit', ChangeSet: [change] };
    return start(context, parse(startRequest, request), openSeconds);
  } catch (error) {
    if (!(error instanceof AwsError)) throw error;
    if (error.name === 'ValidationException') throw new HttpError(400, 'invalid_request', error.message);
    throw new HttpError(409, 'conflict', error.message);
  }
}

function viewOf({
  id,
  name,
  origin,
  intent,
  token,
  status,
  startedAt,
  endedAt,
  failure,
  changes,
}: ChangeSet): Doc {
  return {
    id,
    name,
    origin,
    intent,
    token,
    status,
    startedAt: iso(startedAt),
    endedAt: endedAt === undefined ? undefined : iso(endedAt),
    failureCode: failure?.code,
    entities: unique(changes.map(({ entityId }) => entityId)),
    changes: structuredClone(changes),
  };
}

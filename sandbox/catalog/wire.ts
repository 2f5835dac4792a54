/** The Catalog's REST protocol, and what each call needs of its caller's role. */
import { AwsError, LostReply, parseJson } from '../aws-json.ts';
import type { Operation, Permission, ServiceCall, ServiceReply } from '../service.ts';
import type { CatalogCalls } from './api.ts';
import { type Doc, doc, docs, stringsIn, text } from './json.ts';
import { arnOf, bare, type Context, entityArn, setArn } from './state.ts';

const ROUTES = new Map<string, keyof CatalogCalls>([
  ['POST /StartChangeSet', 'startChangeSet'],
  ['GET /DescribeChangeSet', 'describeChangeSet'],
  ['POST /ListChangeSets', 'listChangeSets'],
  ['PATCH /CancelChangeSet', 'cancelChangeSet'],
  ['POST /ListEntities', 'listEntities'],
  ['GET /DescribeEntity', 'describeEntity'],
  ['POST /ListTagsForResource', 'listTagsForResource'],
  ['POST /ListAssessments', 'listAssessments'],
  ['POST /DescribeAssessment', 'describeAssessment'],
  ['POST /TagResource', 'tagResource'],
  ['POST /UntagResource', 'untagResource'],
]);

export function recogniseCatalog(
  context: Context,
  calls: CatalogCalls,
  call: ServiceCall,
): Operation | undefined {
  const [path = '', query] = call.url.split('?');
  const name = ROUTES.get(`${call.method} ${path}`);
  if (!name) return undefined;
  let input: Doc;
  try {
    input = call.method === 'POST' ? doc(parseJson(call.body)) : fromQuery(new URLSearchParams(query));
  } catch (error) {
    return { needs: [], run: () => failure(error) };
  }
  return {
    needs: needsOf(context, path.slice(1), input),
    run(): ServiceReply | 'lost' {
      try {
        return reply(200, calls[name](input));
      } catch (error) {
        return failure(error);
      }
    },
  };
}

function fromQuery(query: URLSearchParams): Doc {
  return {
    Catalog: query.get('catalog'),
    ChangeSetId: query.get('changeSetId'),
    EntityId: query.get('entityId'),
  };
}

function reply(status: number, body: object, headers: Record<string, string> = {}): ServiceReply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) };
}

function failure(error: unknown): ServiceReply | 'lost' {
  if (error instanceof LostReply) return 'lost';
  if (!(error instanceof AwsError)) throw error;
  return reply(error.status, { Message: error.message }, { 'x-amzn-errortype': error.name });
}

function needsOf(context: Context, operation: string, input: Doc): Permission[] {
  const on = (resource: string): Permission[] => [{ action: `aws-marketplace:${operation}`, resource }];
  if (operation === 'StartChangeSet') return needsToStart(context, input);
  if (operation.endsWith('ChangeSet')) return on(setArn(context, text(input.ChangeSetId)));
  if (operation.endsWith('Resource')) return on(text(input.ResourceArn));
  if (operation !== 'DescribeEntity') return on('*');
  // An id that is not there has no type, and so no ARN to check.
  const entity = context.entities.get(text(input.EntityId));
  return entity ? on(entityArn(entity)) : [];
}

/** An entity that the set creates has no id yet, so only a grant on all of its type covers it. */
function needsToStart(context: Context, input: Doc): Permission[] {
  const anySet = setArn(context, '*');
  const tagging = (tags: unknown, resource: string): Permission[] =>
    tags === undefined ? [] : [{ action: 'aws-marketplace:TagResource', resource }];
  const changes = docs(input.ChangeSet);
  const perChange = changes.flatMap(({ ChangeType, Entity, EntityTags }) => {
    const named = changes.find(
      ({ ChangeName }) => doc(Entity).Identifier === `$${text(ChangeName)}.Entity.Identifier`,
    );
    const id = bare(text(doc(named?.Entity ?? Entity).Identifier)).replace(/^\$.*/, '') || '*';
    const owner = context.entities.get(id)?.owner ?? context.world.accountId;
    const arn = arnOf(owner, text(doc(Entity).Type), id);
    const starting = [arn, anySet].map((resource) => ({
      action: 'aws-marketplace:StartChangeSet',
      resource,
      context: { 'catalog:ChangeType': [text(ChangeType)] },
    }));
    return [...starting, ...tagging(EntityTags, arn)];
  });
  return [...perChange, ...changes.flatMap(needsOfDetails), ...tagging(input.ChangeSetTags, anySet)];
}

/** AWS copies an AMI with the role that it is passed, and reads the agreement that an offer replaces. */
function needsOfDetails({ Details, DetailsDocument }: Doc): Permission[] {
  return stringsIn(DetailsDocument ?? parsed(text(Details))).flatMap(([key, value]): Permission[] => {
    if (key === 'AccessRoleArn') {
      return [
        {
          action: 'iam:PassRole',
          resource: value,
          context: { 'iam:PassedToService': ['assets.marketplace.amazonaws.com'] },
        },
      ];
    }
    const reads = key === 'AgreementId' ? ['DescribeAgreement', 'GetAgreementTerms'] : [];
    return reads.map((operation) => ({ action: `aws-marketplace:${operation}`, resource: '*' }));
  });
}

/** Details that are not JSON need nothing, since the call itself refuses them. */
function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return {};
  }
}

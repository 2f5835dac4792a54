import {
  CancelChangeSetCommand,
  type Change,
  DescribeAssessmentCommand,
  DescribeChangeSetCommand,
  DescribeEntityCommand,
  ListAssessmentsCommand,
  ListChangeSetsCommand,
  ListEntitiesCommand,
  ListTagsForResourceCommand,
  MarketplaceCatalogClient,
  StartChangeSetCommand,
  TagResourceCommand,
  UntagResourceCommand,
} from '@aws-sdk/client-marketplace-catalog';
import { withTimeout } from '../../../../base/aws-client-options.ts';
import { chunks } from '../../../../base/collections.ts';
import { allPages } from '../../../../base/pages.ts';
import type { Clock } from '../../../../base/ports.ts';
import { DAY } from '../../../../base/time.ts';
import { type Call, found, granted, pacedCalls, Refused } from './adapter-calls.ts';
import {
  changeSetOf,
  changeSetSummaryOf,
  entityOf,
  entitySummaryOf,
  findingsOf,
  present,
} from './adapter-shapes.ts';
import type { CatalogApi } from './api.ts';

const Catalog = 'AWSMarketplace';
const HISTORY = 60 * DAY;
const PAGE_SIZE = { entities: 50, changeSets: 20 };
const TAGS_PER_CALL = 50;
/** AWS's pattern for an id. It would call any other invalid, where a caller means "there is none". */
const RESOURCE_ID = /^[\w-]{1,255}$/;

type Client = Pick<MarketplaceCatalogClient, 'send'>;

export function createCatalogClient(): MarketplaceCatalogClient {
  // The Catalog has no other Region.
  return new MarketplaceCatalogClient({ ...withTimeout(6000), region: 'us-east-1' });
}

export function createCatalogApi(client: Client, clock: Clock): CatalogApi {
  const call = pacedCalls(clock);
  return {
    ...entityCalls(client, call),
    ...tagCalls(client, call),
    ...changeSetReads(client, call),
    ...changeSetWrites(client, call),
    ...assessmentCalls(client, call),
    mayHaveForgotten: (startedAt) => clock.now() - startedAt > HISTORY,
  };
}

function entityCalls(
  client: Client,
  call: Call,
): Pick<CatalogApi, 'describeEntity' | 'entityPage' | 'listEntities'> {
  const entityPage: CatalogApi['entityPage'] = async (
    { type, shared, productId },
    { token, limit = Infinity },
  ) => {
    const command = new ListEntitiesCommand({
      Catalog,
      EntityType: type,
      OwnershipType: shared ? 'SHARED' : undefined,
      EntityTypeFilters: productId ? { OfferFilters: { ProductId: { ValueList: [productId] } } } : undefined,
      MaxResults: Math.min(limit, PAGE_SIZE.entities),
      NextToken: token,
    });
    const page = granted(await call('ListEntities', () => client.send(command)));
    return {
      items: present(page.EntitySummaryList).flatMap((item) => entitySummaryOf(type, item)),
      token: page.NextToken || undefined,
    };
  };
  return {
    entityPage,
    listEntities: (filter) => allPages((token) => entityPage(filter, { token })),
    async describeEntity(EntityId) {
      if (!RESOURCE_ID.test(EntityId)) return undefined;
      const command = new DescribeEntityCommand({ Catalog, EntityId });
      const answer = found(await call('DescribeEntity', () => client.send(command)));
      return answer && entityOf(EntityId, answer);
    },
  };
}

function tagCalls(client: Client, call: Call): Pick<CatalogApi, 'readTags' | 'changeTags'> {
  return {
    async readTags(ResourceArn) {
      const command = new ListTagsForResourceCommand({ ResourceArn });
      const { Tags } = granted(await call('ListTagsForResource', () => client.send(command)));
      return Object.fromEntries(present(Tags).map(({ Key, Value }) => [Key, Value ?? '']));
    },
    async changeTags(ResourceArn, set, remove) {
      // Removals first, to make room under the limit on tags.
      for (const TagKeys of chunks(remove, TAGS_PER_CALL)) {
        granted(
          await call('UntagResource', () => client.send(new UntagResourceCommand({ ResourceArn, TagKeys }))),
        );
      }
      const tags = Object.entries(set).map(([Key, Value]) => ({ Key, Value }));
      for (const Tags of chunks(tags, TAGS_PER_CALL)) {
        granted(await call('TagResource', () => client.send(new TagResourceCommand({ ResourceArn, Tags }))));
      }
    },
  };
}

function changeSetReads(
  client: Client,
  call: Call,
): Pick<CatalogApi, 'describeChangeSet' | 'changeSetPage' | 'listChangeSets'> {
  const changeSetPage: CatalogApi['changeSetPage'] = async (
    { name, entities, statuses },
    { token, limit = Infinity },
  ) => {
    const filters = Object.entries({
      ChangeSetName: name ? [name] : [],
      EntityId: entities,
      Status: statuses,
    })
      .map(([Name, values = []]) => ({ Name, ValueList: [...values] }))
      .filter(({ ValueList }) => ValueList.length > 0);
    const command = new ListChangeSetsCommand({
      Catalog,
      FilterList: filters.length > 0 ? filters : undefined,
      Sort: { SortBy: 'StartTime', SortOrder: 'DESCENDING' },
      MaxResults: Math.min(limit, PAGE_SIZE.changeSets),
      NextToken: token,
    });
    const page = granted(await call('ListChangeSets', () => client.send(command)));
    return {
      items: present(page.ChangeSetSummaryList).flatMap((item) =>
        item.ChangeSetId ? [changeSetSummaryOf(item.ChangeSetId, item)] : [],
      ),
      token: page.NextToken || undefined,
    };
  };
  return {
    changeSetPage,
    listChangeSets: (filter) => allPages((token) => changeSetPage(filter, { token })),
    async describeChangeSet(ChangeSetId) {
      if (!RESOURCE_ID.test(ChangeSetId)) return undefined;
      const command = new DescribeChangeSetCommand({ Catalog, ChangeSetId });
      const answer = found(await call('DescribeChangeSet', () => client.send(command)));
      return answer && changeSetOf(ChangeSetId, answer);
    },
  };
}

function changeSetWrites(client: Client, call: Call): Pick<CatalogApi, 'startChangeSet' | 'cancelChangeSet'> {
  return {
    async startChangeSet({ ChangeSet, ChangeSetTags, ...request }) {
      const command = new StartChangeSetCommand({
        ...request,
        ChangeSet: ChangeSet as Change[],
        ChangeSetTags: ChangeSetTags?.slice(),
      });
      const answer = await call('StartChangeSet', () => client.send(command));
      if (answer instanceof Refused) return answer;
      if (!answer.ChangeSetId) throw new Error('StartChangeSet answered without an id.');
      return { id: answer.ChangeSetId };
    },
    async cancelChangeSet(ChangeSetId) {
      const command = new CancelChangeSetCommand({ Catalog, ChangeSetId });
      const answer = await call('CancelChangeSet', () => client.send(command));
      if (answer instanceof Refused && answer.reason !== 'denied') return false;
      granted(answer);
      return true;
    },
  };
}

function assessmentCalls(client: Client, call: Call): Pick<CatalogApi, 'scanFindings'> {
  const failedIn = (ChangeSetId: string): AsyncIterable<string> =>
    allPages(async (NextToken) => {
      const command = new ListAssessmentsCommand({
        Catalog,
        AssessmentTargetFilter: { ChangeSetId },
        NextToken,
      });
      const page = granted(await call('ListAssessments', () => client.send(command)));
      const failed = present(page.AssessmentSummaryList).filter((it) => it.AssessmentResult === 'FAIL');
      return { items: failed.flatMap((it) => it.AssessmentId ?? []), token: page.NextToken };
    });
  return {
    async *scanFindings(changeSetId) {
      for await (const AssessmentIdentifier of failedIn(changeSetId)) {
        yield* allPages(async (NextToken) => {
          const command = new DescribeAssessmentCommand({ Catalog, AssessmentIdentifier, NextToken });
          const page = granted(await call('DescribeAssessment', () => client.send(command)));
          return { items: present(page.ControlAssessments).flatMap(findingsOf), token: page.NextToken };
        });
      }
    },
  };
}

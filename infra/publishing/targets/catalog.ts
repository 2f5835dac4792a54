import { Validations } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import {
  CATALOG_EVENT_SOURCE,
  CHANGE_SET_EVENTS,
} from '../../../shared/publishing/targets/catalog/service/events.ts';
import type { CatalogInput } from '../../../shared/publishing/targets/catalog/settings.ts';
import type { BackendFunction } from '../../base/backend-function.ts';
import { HTTP_TIMEOUT } from '../../base/define-function.ts';
import { MARKETPLACE_REGION } from '../../base/region.ts';
import type { TargetAccess } from './access.ts';

/** Any account: a shared entity's ARN names its owner, and AWS lets no account reach another's unasked. */
const CATALOG_ARN = `arn:aws:aws-marketplace:${MARKETPLACE_REGION}:*:AWSMarketplace`;

/** Reading is never narrowed: a product's offer, and the set that locks it, have ids that nobody knows in advance. */
const READS = [
  'ListEntities',
  'DescribeEntity',
  'ListTagsForResource',
  'ListChangeSets',
  'DescribeChangeSet',
  'ListAssessments',
  'DescribeAssessment',
  // An offer's buyer, and the agreement that it replaces. StartChangeSet itself needs the last two for that.
  'SearchAgreements',
  'DescribeAgreement',
  'GetAgreementTerms',
];

export const catalogAccess: TargetAccess<CatalogInput> = {
  grant({ planner, publisher, define }, settings) {
    const catalog = define('catalog', 'Reads the Catalog and changes tags.', HTTP_TIMEOUT);
    for (const reader of [planner, catalog, publisher]) allowOn(reader, READS, ['*']);
    for (const tagger of [catalog, publisher])
      allowOn(tagger, ['TagResource', 'UntagResource'], changeable(settings));
    allowOn(publisher, ['CancelChangeSet'], [`${CATALOG_ARN}/ChangeSet/*`]);
    allowOn(publisher, ['StartChangeSet'], changeable(settings), onlyChangeTypes(settings));
    allowPassing(publisher, settings);
    return { catalog };
  },
  forwardEvents(scope, { queue, deadLetters }) {
    new Rule(scope, 'CatalogEvents', {
      description: 'Tells Stallkeeper that a change set has ended.',
      eventPattern: { source: [CATALOG_EVENT_SOURCE], detailType: [...CHANGE_SET_EVENTS] },
      targets: [new SqsQueue(queue, { deadLetterQueue: deadLetters })],
    });
  },
};

/** AWS Marketplace copies an AMI with a role of the seller's, which the caller must be allowed to hand over. */
function allowPassing(publisher: BackendFunction, { ingestionRoles = [] }: CatalogInput): void {
  if (ingestionRoles.length === 0) return;
  for (const role of ingestionRoles.filter((arn) => arn.includes('*'))) {
    Validations.of(publisher).acknowledge({
      id: `AwsSolutions-IAM5[Resource::${role}]`,
      reason:
        'publishing.catalog.ingestionRoles names this pattern, and only AWS Marketplace can be given the role.',
    });
  }
  publisher.allow(['iam:PassRole'], [...ingestionRoles], {
    StringEquals: { 'iam:PassedToService': 'assets.marketplace.amazonaws.com' },
  });
}

function changeable({ entities }: CatalogInput): string[] {
  return entities ? [...entities, 'ChangeSet/*'].map((entity) => `${CATALOG_ARN}/${entity}`) : ['*'];
}

/** Holds whether IAM is asked once for each change or once for the set. Alone, ForAllValues passes an absent key. */
function onlyChangeTypes({ changeTypes }: CatalogInput): Record<string, unknown> | undefined {
  if (!changeTypes) return undefined;
  // AWS checks a new offer against its product too, under this name.
  const implied = changeTypes.some((type) => /^Create\w*Offer/.test(type)) ? ['CreateOfferOnProduct'] : [];
  return {
    'ForAllValues:StringEquals': { 'catalog:ChangeType': [...new Set([...changeTypes, ...implied])] },
    Null: { 'catalog:ChangeType': 'false' },
  };
}

function allowOn(
  target: BackendFunction,
  operations: string[],
  resources: string[],
  conditions?: Record<string, unknown>,
): void {
  for (const resource of resources) {
    Validations.of(target).acknowledge({
      id: `AwsSolutions-IAM5[Resource::${resource}]`,
      reason:
        'AWS makes up the ids of entities and change sets. publishing.catalog narrows what may be changed.',
    });
  }
  target.allow(
    operations.map((operation) => `aws-marketplace:${operation}`),
    resources,
    conditions,
  );
}

import { Validations } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import type { Construct } from 'constructs';
import { OWNER_TAG } from '../../../shared/publishing/targets/ram/api.ts';
import { RAM_EVENT_SOURCE, SHARE_EVENT } from '../../../shared/publishing/targets/ram/events.ts';
import type { RamInput } from '../../../shared/publishing/targets/ram/settings.ts';
import type { WorkQueue } from '../../base/work-queue.ts';
import type { PipelineFunctions, TargetAccess } from './access.ts';

const ANY_PERMISSION = 'arn:aws:ram:*:*:permission/*';

const READS = [
  'GetResourceShares',
  'GetResourceShareAssociations',
  'ListResources',
  'ListResourceSharePermissions',
  'ListPermissions',
  'ListPermissionVersions',
  'ListPermissionAssociations',
  'GetPermission',
];
const CREATIONS = ['CreateResourceShare', 'CreatePermission', 'TagResource'];
const CHANGES = [
  'UpdateResourceShare',
  'DeleteResourceShare',
  'DisassociateResourceShare',
  'AssociateResourceSharePermission',
  'DisassociateResourceSharePermission',
  'TagResource',
  'UntagResource',
  'CreatePermissionVersion',
  'DeletePermissionVersion',
  'DeletePermission',
];

/** RAM writes a resource's policy with the rights of whoever shares it. */
const ENTITY_POLICY_ACTIONS = ['Get', 'Put', 'Delete'].map((verb) => `aws-marketplace:${verb}ResourcePolicy`);

export const ramAccess: TargetAccess<RamInput> = { grant: allowSharing, forwardEvents: forwardShareEvents };

function allowSharing({ planner, publisher }: PipelineFunctions, settings: RamInput): undefined {
  for (const target of [planner, publisher]) {
    Validations.of(target).acknowledge({
      id: 'AwsSolutions-IAM5[Resource::*]',
      reason: `AWS makes up the ids of shares. Changes are narrowed by the tag ${OWNER_TAG}.`,
    });
    target.allow(actionsOf(READS), ['*']);
  }
  const isOwn = { Null: { [`aws:ResourceTag/${OWNER_TAG}`]: 'false' } };
  const { principals, resourceActions = [] } = settings;
  publisher
    .allow(actionsOf(CREATIONS), ['*'], { Null: { [`aws:RequestTag/${OWNER_TAG}`]: 'false' } })
    .allow(actionsOf(CHANGES), ['*'], isOwn)
    // An absent key passes, as it must for a call that adds only resources.
    .allow(['ram:AssociateResourceShare'], ['*'], {
      ...isOwn,
      ...(principals && { 'ForAllValues:StringEquals': { 'ram:Principal': principals } }),
    })
    // IAM checks an attachment against the permission too, and AWS's own have no tags.
    .allow(actionsOf(CHANGES.filter((name) => name.endsWith('SharePermission'))), [ANY_PERMISSION])
    .allow([...ENTITY_POLICY_ACTIONS, ...resourceActions], ['*']);
  Validations.of(publisher).acknowledge({
    id: `AwsSolutions-IAM5[Resource::${ANY_PERMISSION}]`,
    reason: 'A document may name any permission for a share of its own.',
  });
}

function forwardShareEvents(scope: Construct, { queue, deadLetters }: WorkQueue): void {
  new Rule(scope, 'ShareEvents', {
    description: 'Tells Stallkeeper that a resource share has changed.',
    eventPattern: { source: [RAM_EVENT_SOURCE], detailType: [SHARE_EVENT] },
    targets: [new SqsQueue(queue, { deadLetterQueue: deadLetters })],
  });
}

function actionsOf(operations: readonly string[]): string[] {
  return operations.map((operation) => `ram:${operation}`);
}

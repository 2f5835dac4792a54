import { CrossStackReferences, Duration, ReferenceStrength } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import type { PublishingInput } from '../../shared/runtime/config/targets.ts';
import { type DefineFunction, HTTP_TIMEOUT } from '../base/define-function.ts';
import { WorkQueue } from '../base/work-queue.ts';
import type { RouteServers, TargetAccess } from './targets/access.ts';
import { catalogAccess } from './targets/catalog.ts';
import { ecrPublicAccess } from './targets/ecr-public.ts';
import { ramAccess } from './targets/ram.ts';
import { retailAccess } from './targets/retail.ts';

export type PublishingQueues = Readonly<Record<'publish' | 'status', WorkQueue>>;

const ACCESS: { readonly [Key in keyof PublishingInput]-?: TargetAccess<NonNullable<PublishingInput[Key]>> } =
  {
    ram: ramAccess,
    ecrPublic: ecrPublicAccess,
    retail: retailAccess,
    catalog: catalogAccess,
  };

export function isPublishing(publishing: PublishingInput | undefined): publishing is PublishingInput {
  return Object.values(publishing ?? {}).some(Boolean);
}

export function createPublishingQueues(scope: Construct, publishing: PublishingInput): PublishingQueues {
  const queues = {
    publish: new WorkQueue(scope, 'Publish', { consumerTimeout: Duration.seconds(30), maxReceiveCount: 10 }),
    // The sweep asks again for whatever a failed message was about.
    status: new WorkQueue(scope, 'Status', { consumerTimeout: Duration.seconds(60), maxReceiveCount: 5 }),
  };
  // Not exports: the data stack is deployed first, and could not drop them when publishing is turned off.
  for (const { queue, deadLetters } of Object.values(queues)) {
    for (const each of [queue, deadLetters]) CrossStackReferences.of(each).produce(ReferenceStrength.WEAK);
  }
  for (const { access, settings } of turnedOn(publishing))
    access.forwardEvents?.(scope, queues.status, settings);
  return queues;
}

/** Returns those that serve routes. */
export function createPublishingFunctions(
  define: DefineFunction,
  { publish, status }: PublishingQueues,
  publishing: PublishingInput,
): RouteServers {
  const publications = define('publications', 'Takes, plans and shows publications.', HTTP_TIMEOUT, 1024)
    .usesTable('GetItem', 'BatchGetItem', 'Query', 'PutItem')
    .readsLanes()
    .sendsTo(status, 'STATUS_QUEUE_URL');
  define('publish-queue', 'Takes publications from the queue.', publish.consumerTimeout)
    .usesTable('GetItem', 'PutItem')
    .sendsTo(status, 'STATUS_QUEUE_URL')
    .consumes(publish, 2);
  const publisher = define('publish', 'Starts and follows the steps of publications.', status.consumerTimeout)
    .usesTable('GetItem', 'BatchGetItem', 'Query', 'PutItem')
    .readsLanes()
    .sendsTo(status, 'STATUS_QUEUE_URL')
    .announces()
    // A bulk run keeps one function busy. No other message may share its batch, and two functions are left.
    .consumes(status, 3, 1)
    // Each publication that ends starts the next, and each bulk run asks for the next until nothing is left.
    .allowsRecursion();
  define('sweep', 'Resumes the publications that are due.', Duration.seconds(60))
    .usesTable('GetItem', 'BatchGetItem', 'PutItem')
    .readsLanes()
    .sendsTo(status, 'STATUS_QUEUE_URL')
    .runsAt({ minute: '2/5' });
  const functions = { planner: publications, publisher, define };
  const added = turnedOn(publishing).map(({ access, settings }) => access.grant(functions, settings));
  return Object.assign({ publications }, ...added);
}

function turnedOn(publishing: PublishingInput): { access: TargetAccess<unknown>; settings: unknown }[] {
  return Object.entries(ACCESS)
    .map(([key, access]) => ({ access, settings: publishing[key as keyof PublishingInput] }))
    .filter(({ settings }) => settings !== undefined);
}

import type { BackendFunction } from '../base/backend-function.ts';
import { type DefineFunction, HTTP_TIMEOUT, SCHEDULED_TIMEOUT } from '../base/define-function.ts';
import { createOverviewFunction } from './overview.ts';
import type { BillingQueues } from './queues.ts';

export function createRouteFunctions(
  define: DefineFunction,
  queues: BillingQueues,
): Record<'register' | 'ingest' | 'manage' | 'refunds' | 'query', BackendFunction> {
  const query = define(
    'query',
    'Reads subscriptions, usage, holds, revenue and invoices.',
    HTTP_TIMEOUT,
    1024,
  )
    .usesTable('GetItem', 'BatchGetItem', 'Query')
    .readsLanes()
    .callsMarketplace('ListAgreementInvoiceLineItems');
  createOverviewFunction(define, query);
  return {
    register: define('register', "Resolves a buyer's registration token.", HTTP_TIMEOUT)
      .usesTable('GetItem', 'PutItem')
      .callsMarketplace('ResolveCustomer')
      .sendsTo(queues.lifecycle, 'LIFECYCLE_QUEUE_URL'),
    ingest: define('ingest', 'Takes usage over HTTP.', HTTP_TIMEOUT, 1024).usesTable(
      'GetItem',
      'BatchGetItem',
      'PutItem',
      'BatchWriteItem',
    ),
    manage: define('manage', 'Claims, adopts, voids, pauses and resolves.', HTTP_TIMEOUT, 1024)
      .usesTable('GetItem', 'BatchGetItem', 'Query', 'PutItem', 'BatchWriteItem', 'DeleteItem')
      .readsLanes()
      .sendsTo(queues.seal, 'SEAL_QUEUE_URL')
      .sendsTo(queues.lifecycle, 'LIFECYCLE_QUEUE_URL'),
    refunds: define('refunds', 'Checks and stores refunds.', HTTP_TIMEOUT, 1024)
      .usesTable('GetItem', 'BatchGetItem', 'Query', 'PutItem', 'BatchWriteItem')
      .readsLanes()
      .callsMarketplace('ListAgreementInvoiceLineItems'),
    query,
  };
}

export function createBackgroundFunctions(
  define: DefineFunction,
  queues: BillingQueues,
): Record<'ingestQueue' | 'dispatch' | 'seal' | 'send' | 'lifecycle' | 'reconcile', BackendFunction> {
  return {
    ingestQueue: define('ingest-queue', 'Takes usage from the queue.', queues.usage.consumerTimeout, 1024)
      .usesTable('GetItem', 'BatchGetItem', 'PutItem', 'BatchWriteItem')
      .consumes(queues.usage, 20),
    dispatch: define('dispatch', 'Finds the subscriptions that have hours to seal.', SCHEDULED_TIMEOUT)
      .readsLanes()
      .sendsTo(queues.seal, 'SEAL_QUEUE_URL')
      .runsAt({ minute: '0/5' }),
    seal: define('seal', 'Freezes closed hours into records.', queues.seal.consumerTimeout, 1024)
      .usesTable('GetItem', 'BatchGetItem', 'Query', 'PutItem', 'BatchWriteItem', 'DeleteItem')
      .announces()
      .consumes(queues.seal, 20),
    // A minute behind the dispatcher, so that it finds what was just sealed.
    send: define('send', 'Sends records to BatchMeterUsage.', SCHEDULED_TIMEOUT, 1024)
      .usesTable('GetItem', 'BatchGetItem', 'Query', 'PutItem')
      .readsLanes()
      .callsMarketplace('BatchMeterUsage')
      .announces()
      .runsAt({ minute: '1/5' }),
    lifecycle: define('lifecycle', "Applies AWS's subscription events.", queues.lifecycle.consumerTimeout)
      .usesTable('GetItem', 'PutItem')
      .callsMarketplace('GetEntitlements')
      .announces()
      .consumes(queues.lifecycle, 2),
    // Ahead of the dispatcher, so that a repaired subscription is sealed in the same round.
    reconcile: define('reconcile', 'Repairs lost events and sends those still owed.', SCHEDULED_TIMEOUT)
      .usesTable('GetItem', 'BatchGetItem', 'PutItem')
      .readsLanes()
      .callsMarketplace('SearchAgreements', 'DescribeAgreement', 'GetAgreementTerms', 'GetEntitlements')
      .announces()
      .runsAt({ minute: '4/5' }),
  };
}

/** The only function that can pay money back. It is deployed only when refunds are configured. */
export function createRefundFunction(define: DefineFunction): BackendFunction {
  return define('make-refunds', 'Makes each stored refund at most once.', SCHEDULED_TIMEOUT, 1024)
    .usesTable('GetItem', 'BatchGetItem', 'Query', 'PutItem', 'BatchWriteItem')
    .readsLanes()
    .callsMarketplace(
      'BatchCreateBillingAdjustmentRequest',
      'GetBillingAdjustmentRequest',
      'ListBillingAdjustmentRequests',
    )
    .announces()
    .runsAt({ minute: '3/5' });
}

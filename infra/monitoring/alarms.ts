import { Duration } from 'aws-cdk-lib';
import type { Metric, MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import type { QueueName } from '../../shared/api/queue-names.ts';
import type { MetricName } from '../../shared/base/ports.ts';
import type { WorkQueue } from '../base/work-queue.ts';
import type { BillingQueues } from '../billing/queues.ts';
import type { PublishingQueues } from '../publishing/pipeline.ts';

/** What the alarms and the dashboard look at. */
export interface Watched {
  readonly count: (name: MetricName, options?: MetricOptions) => Metric;
  readonly queues: BillingQueues;
  readonly publishingQueues?: PublishingQueues;
  readonly notificationQueues?: { readonly notifications: WorkQueue };
  readonly hasRefunds: boolean;
  readonly apiErrors: Metric;
  readonly reconcileCrashes: Metric;
}

export interface AlarmRule {
  /** Its heading in the runbook, from which its id and its anchor are made. */
  readonly title: string;
  /** What happened, and who is harmed. */
  readonly harm: string;
  readonly metric: Metric;
  /** It fires at this value or, for `silence`, when nothing is reported. @default 1 */
  readonly firesAt?: number | 'silence';
  /** How many periods in a row. @default 1 */
  readonly periods?: number;
}

const QUARTER_HOUR = { period: Duration.minutes(15) };

const DEAD_LETTER_HARM: Record<QueueName, string> = {
  usage: 'Queued usage was not stored. You lose its revenue unless it is sent again.',
  seal: "A subscription's hours cannot be sealed. You are paid late, and lose its usage if it ends meanwhile.",
  lifecycle:
    "An AWS event was not applied. A buyer may wait for access, or you may miss a buyer's last hour.",
  publish: 'A queued document never became a publication. Its sender waits for a change that will not come.',
  status: 'A publication could not be moved on. You wait for it, and buyers see the old listing.',
  notifications:
    'A webhook, Slack or email failed for a day. You or your app missed news, and a buyer may be waiting.',
};

export function alarmRules(watched: Watched): AlarmRule[] {
  const queues = Object.entries({
    ...watched.queues,
    ...watched.publishingQueues,
    ...watched.notificationQueues,
  });
  return [
    ...billingRules(watched),
    ...(watched.hasRefunds ? refundRules(watched) : []),
    ...buyerRules(watched),
    ...(watched.publishingQueues ? publishingRules(watched) : []),
    ...queues.map(([name, { deadLetters }]) => ({
      title: `Dead ${name} messages`,
      harm: DEAD_LETTER_HARM[name as QueueName],
      metric: deadLetters.metricApproximateNumberOfMessagesVisible(),
    })),
  ];
}

function billingRules({ count, queues, apiErrors }: Watched): AlarmRule[] {
  const lastHours = 'You are paid late, and lose the last hour of any buyer who leaves meanwhile.';
  return [
    {
      title: 'Usage near its deadline',
      harm: 'AWS has not taken usage whose window shuts within 2 hours. You are paid late or, for a last hour, never.',
      metric: count('RecordsNearDeadline'),
    },
    {
      title: 'Unbillable usage',
      harm: 'Accepted usage will not be billed. You lose its revenue unless you resolve its record.',
      metric: count('RecordsUnsettled'),
    },
    {
      title: 'Usage held',
      harm: 'An hour is above a limit, or usage has waited over an hour. You are paid late, or never if the buyer leaves first.',
      metric: count('UsageHeld'),
    },
    {
      title: 'Unconfirmed usage',
      harm: 'AWS may or may not have billed some usage. You may be unpaid, and a blind rebill may charge the buyer twice.',
      metric: count('RecordsUnconfirmed'),
    },
    // Both are counted only at the end of a run, so silence covers failed runs as well as missed ones.
    {
      title: 'Dispatch not running',
      harm: `No dispatch has finished for 15 minutes, so no hour is sealed. ${lastHours}`,
      metric: count('SubscriptionsDispatched', { statistic: 'SampleCount' }),
      firesAt: 'silence',
      periods: 3,
    },
    {
      title: 'Send not running',
      harm: `No send has finished for 15 minutes, so usage is not reaching AWS. ${lastHours}`,
      metric: count('SendRuns'),
      firesAt: 'silence',
      periods: 3,
    },
    {
      title: 'Seal backlog',
      harm: `Closed hours have waited 15 minutes to be sealed. ${lastHours}`,
      metric: queues.seal.queue.metricApproximateAgeOfOldestMessage(),
      firesAt: Duration.minutes(15).toSeconds(),
    },
    {
      title: 'Metering calls failing',
      harm: `BatchMeterUsage calls have failed in 3 runs in a row. ${lastHours}`,
      metric: count('MeteringCallsFailed'),
      periods: 3,
    },
    {
      title: 'API failing',
      harm: 'The API has given 5xx answers for 10 minutes. You lose any usage that your app does not send again.',
      metric: apiErrors,
      periods: 2,
    },
  ];
}

function refundRules({ count }: Watched): AlarmRule[] {
  return [
    {
      title: 'Refund failed',
      harm: 'AWS refused a refund. A buyer waits for money that will not come.',
      metric: count('RefundsFailed'),
    },
    {
      title: 'Refund stuck',
      harm: 'A refund is unconfirmed or a day old. The buyer may be unpaid, and a second refund may pay them twice.',
      metric: count('RefundsStuck', { ...QUARTER_HOUR, statistic: 'Maximum' }),
    },
  ];
}

function buyerRules({ count, queues, reconcileCrashes }: Watched): AlarmRule[] {
  const unrepaired = 'Buyers may have the wrong access, and you may miss that one has left.';
  return [
    {
      title: 'Lifecycle backlog',
      harm: "AWS's events have waited 10 minutes. New buyers wait for access, and you may miss a buyer's last hour.",
      metric: queues.lifecycle.queue.metricApproximateAgeOfOldestMessage(),
      firesAt: Duration.minutes(10).toSeconds(),
    },
    {
      title: 'Registrations failing',
      harm: 'A buyer who subscribed was turned away, and cannot use your product.',
      metric: count('RegistrationsFailed'),
    },
    {
      title: 'Reconciliation failing',
      harm: `Checks against AWS's agreements and entitlements have failed for 45 minutes. ${unrepaired}`,
      metric: count('ReconciliationsFailed', QUARTER_HOUR),
      periods: 3,
    },
    {
      title: 'Reconciliation crashing',
      harm: `Reconciliation has crashed in 3 runs in a row. ${unrepaired}`,
      metric: reconcileCrashes,
      periods: 3,
    },
  ];
}

function publishingRules({ count }: Watched): AlarmRule[] {
  return [
    {
      title: 'Publication failed',
      harm: 'A publication failed. Buyers do not see the change that you meant to make, or see part of it.',
      metric: count('PublicationsFailed'),
    },
    {
      title: 'Publication stuck',
      harm: 'A publication is overdue. Buyers see the old listing, and your later changes to it wait.',
      metric: count('PublicationsStuck', { ...QUARTER_HOUR, statistic: 'Maximum' }),
    },
  ];
}

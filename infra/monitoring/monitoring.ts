import {
  Alarm,
  AlarmStatusWidget,
  ComparisonOperator,
  Dashboard,
  GraphWidget,
  type Metric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { Construct } from 'constructs';
import type { MetricName } from '../../shared/base/ports.ts';
import type { WorkQueue } from '../base/work-queue.ts';
import { type AlarmRule, alarmRules, type Watched } from './alarms.ts';

export interface MonitoringProps extends Watched {
  readonly topic: ITopic;
}

/** The alarms and the dashboard. CloudFormation names them, so two deployments never clash. */
export class Monitoring extends Construct {
  readonly dashboard: Dashboard;

  constructor(scope: Construct, id: string, props: MonitoringProps) {
    super(scope, id);
    const alarms = alarmRules(props).map((rule) => this.createAlarm(rule));
    for (const alarm of alarms) alarm.addAlarmAction(new SnsAction(props.topic));
    this.dashboard = new Dashboard(this, 'Dashboard', {
      widgets: [[new AlarmStatusWidget({ title: 'Alarms', alarms, width: 24, height: 4 })], graphsOf(props)],
    });
  }

  private createAlarm({ title, harm, metric, firesAt = 1, periods = 1 }: AlarmRule): Alarm {
    const anchor = title.toLowerCase().replaceAll(' ', '-');
    const id = title.replace(/ (\w)/g, (_, letter: string) => letter.toUpperCase());
    return new Alarm(this, id, {
      alarmDescription: `${harm} See docs/guides/runbook.md#${anchor}`,
      metric,
      evaluationPeriods: periods,
      ...(firesAt === 'silence'
        ? {
            threshold: 1,
            comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
            treatMissingData: TreatMissingData.BREACHING,
          }
        : { threshold: firesAt, treatMissingData: TreatMissingData.NOT_BREACHING }),
    });
  }
}

function graphsOf({
  count,
  queues,
  publishingQueues,
  notificationQueues,
  apiErrors,
}: Watched): GraphWidget[] {
  const graph = (title: string, left: Metric[]): GraphWidget => new GraphWidget({ title, left, width: 8 });
  const counts = (...names: MetricName[]): Metric[] => names.map((name) => count(name));
  const byQueue = (metricOf: (queue: WorkQueue) => Metric): Metric[] =>
    Object.entries({ ...queues, ...publishingQueues, ...notificationQueues }).map(([label, queue]) =>
      metricOf(queue).with({ label }),
    );
  return [
    graph('Usage events', counts('EventsAccepted', 'EventsRejected')),
    graph('Records', counts('SubscriptionsDispatched', 'RecordsSealed', 'RecordsBilled')),
    graph(
      'Revenue at risk',
      counts('UsageHeld', 'RecordsNearDeadline', 'RecordsUnsettled', 'RecordsUnconfirmed'),
    ),
    graph('Sending', counts('SendRuns', 'MeteringCalls', 'MeteringCallsFailed')),
    graph('Registrations', counts('RegistrationsSucceeded', 'RegistrationsFailed')),
    graph(
      'Subscriptions',
      counts('AwsEventsApplied', 'AwsEventsSkipped', 'AgreementsRepaired', 'ReconciliationsFailed'),
    ),
    graph(
      'Oldest message, in seconds',
      byQueue(({ queue }) => queue.metricApproximateAgeOfOldestMessage()),
    ),
    graph(
      'Dead letters',
      byQueue(({ deadLetters }) => deadLetters.metricApproximateNumberOfMessagesVisible()),
    ),
    graph('API errors', [apiErrors]),
    ...(publishingQueues ? [graph('Publications', counts('PublicationsFailed', 'PublicationsStuck'))] : []),
  ];
}

import { App, Stack } from 'aws-cdk-lib';
import { createBillingQueues } from '../../infra/billing/queues.ts';
import { alarmRules } from '../../infra/monitoring/alarms.ts';

const queues = createBillingQueues(new Stack(new App()));

/** Of a deployment that bills, and neither publishes nor refunds. */
export const alarmCount = alarmRules({ count() {}, queues, hasRefunds: false }).length;

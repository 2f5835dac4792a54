import type { HoldView } from '../../api/holds.ts';
import type { Task } from '../../api/overview.ts';
import type { RecordView } from '../../api/records.ts';
import { timeOfRecord } from '../../api/views.ts';
import { collect } from '../../base/collections.ts';
import { laneParts, readLanes } from '../../base/store/reading.ts';
import { listHolds } from '../metering/correct/holds.ts';
import { recordViewsOf } from '../metering/explain/records.ts';
import { HOLD_LANE } from '../metering/ledger/ledger.ts';
import { isUnsettled, type LedgerRecord } from '../metering/ledger/record.ts';
import { FOLLOW_UP_LANE, statusLanes, UNSETTLED_LANE } from '../metering/ledger/records.ts';
import type { BillingPorts } from '../ports.ts';
import { SUBSCRIPTION_LANE } from '../subscriptions/store.ts';
import { surveyCustomers } from './customers.ts';
import { figuresOfTasks } from './figures.ts';
import type { Findings, Survey } from './survey.ts';

const PAGE = 200;
const RECORD_LANES = [FOLLOW_UP_LANE, UNSETTLED_LANE, ...statusLanes('unconfirmed')];

/** They are apart so that a large seller's few holds and records are still read afresh. */
export const SURVEYS: readonly Survey[] = [
  { name: 'customers', lanes: laneParts(SUBSCRIPTION_LANE), few: 50, read: surveyCustomers },
  { name: 'holds', lanes: [HOLD_LANE], few: 100, read: surveyHolds },
  { name: 'records', lanes: RECORD_LANES, few: 1000, read: surveyRecords },
];

async function surveyHolds(ports: BillingPorts, _asOf: number, after?: string): Promise<Findings> {
  const { items, cursor } = await listHolds(ports, { limit: PAGE, cursor: after });
  // The others usually lift by themselves within the hour.
  const waiting = items.filter(({ overdue, paused }) => overdue || paused);
  return { figures: [figuresOfTasks(waiting.map(taskOfHold))], next: cursor };
}

function taskOfHold(hold: HoldView): Task {
  const { id, explanation, customer, accountId, subscription, product, dimension, quantity, limit, worth } =
    hold;
  const at = hold.hour ?? hold.since;
  return {
    kind: 'hold',
    id,
    explanation,
    customer,
    accountId,
    subscription,
    product,
    dimension,
    quantity,
    limit,
    worth,
    at,
  };
}

async function surveyRecords(ports: BillingPorts, _asOf: number, after?: string): Promise<Findings> {
  const entries = await collect(readLanes(ports.table, RECORD_LANES, { after, pageSize: PAGE }), PAGE);
  const records = (await ports.table.getMany<LedgerRecord>(entries)).map(({ data }) => data);
  const views = await recordViewsOf(ports, records.filter(isUnsettled));
  return { figures: [figuresOfTasks(views.map(taskOfRecord))], next: entries[PAGE - 1]?.place };
}

function taskOfRecord(record: RecordView): Task {
  const { id, customer, accountId, subscription, product, dimension, worth } = record;
  return {
    kind: record.status === 'unconfirmed' ? 'unconfirmed' : 'unbillable',
    id,
    explanation: record.explanation ?? `The record is ${record.status}.`,
    customer,
    accountId,
    subscription,
    product,
    dimension,
    quantity: record.amount,
    limit: null,
    worth,
    at: timeOfRecord(record),
  };
}

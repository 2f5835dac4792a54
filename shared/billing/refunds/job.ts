import type { RefundEventDetail } from '../../api/events.ts';
import type { EventBus, TimeLeft } from '../../base/ports.ts';
import { DAY, HOUR, isoTime, MINUTE } from '../../base/time.ts';
import { restoreCreditOf } from '../metering/correct/credit.ts';
import type { BillingPorts } from '../ports.ts';
import { getSubscription } from '../subscriptions/listing.ts';
import { viewOf } from '../subscriptions/view.ts';
import type { AdjustmentApi } from './adjustment-api.ts';
import { changeRefund, isOnItsWay, type Refund, readOpenRefunds, refundViewOf } from './refund.ts';
import { takeCredit } from './request.ts';

/** AWS remembers a token for 8 hours. A call after that could refund a second time. */
const SAFE_TO_REPEAT = 7 * HOUR;
const TIME_FOR_A_REFUND = MINUTE;
const EVENT_TYPES: Partial<Record<Refund['status'], string>> = {
  completed: 'Refund Completed',
  failed: 'Refund Failed',
  unconfirmed: 'Refund Unconfirmed',
};

export interface RefundPorts extends BillingPorts {
  readonly bus: EventBus;
  readonly adjustments: AdjustmentApi;
}

/** Moves every open refund on. It may die at any point or run beside itself, and still makes each at most once. */
export async function makeRefunds(ports: RefundPorts, timeLeft: TimeLeft): Promise<void> {
  const { table, clock, log, metrics } = ports;
  let stuck = 0;
  for (let refund of await readOpenRefunds(table)) {
    try {
      if (timeLeft() > TIME_FOR_A_REFUND) {
        refund = await advance(ports, refund);
        await report(ports, refund);
      }
    } catch (error) {
      log.error('A refund could not be moved on, and will be tried again.', { id: refund.id, error });
    }
    if (refund.status === 'unconfirmed' || (isOnItsWay(refund) && clock.now() > refund.requested.at + DAY))
      stuck++;
  }
  metrics.count('RefundsStuck', stuck);
}

async function advance(ports: RefundPorts, refund: Refund): Promise<Refund> {
  if (!isOnItsWay(refund)) return refund;
  if (refund.adjustmentId) return follow(ports, refund, refund.adjustmentId);
  const found = refund.inDoubtSince === undefined ? undefined : await search(ports, refund);
  if (found) return follow(ports, await noteTaken(ports, refund, found), found);
  return refund.status === 'queued' ? submit(ports, refund) : refund;
}

/** Not finding it proves nothing, so a search that fails changes nothing either. */
function search({ adjustments, log }: RefundPorts, refund: Refund): Promise<string | undefined> {
  return adjustments.find(refund).catch((error: unknown) => {
    log.warn('A refund could not be looked for at AWS.', { id: refund.id, error });
    return undefined;
  });
}

async function submit(ports: RefundPorts, known: Refund): Promise<Refund> {
  const { adjustments, clock } = ports;
  await takeCredit(ports, known);

  // The doubt is stored before the call, so that a crash leaves it behind.
  let attempt: { readonly number: number; readonly followsDoubt: boolean } | undefined;
  const refund = await update(ports, known, ({ status, attempts, inDoubtSince }) => {
    attempt = undefined;
    if (status !== 'queued') return undefined;
    if (clock.now() > (inDoubtSince ?? Infinity) + SAFE_TO_REPEAT) return { status: 'unconfirmed' };
    attempt = { number: attempts + 1, followsDoubt: inDoubtSince !== undefined };
    return { attempts: attempt.number, inDoubtSince: inDoubtSince ?? clock.now() };
  });
  if (!attempt) return refund;
  const { number, followsDoubt } = attempt;

  const submission = await adjustments.submit(refund);
  if (submission.outcome === 'taken') return noteTaken(ports, refund, submission.adjustmentId);
  const { outcome, error } = submission;
  return update(ports, refund, ({ status, attempts }) => {
    if (status !== 'queued') return undefined;
    // AWS's no is about this call alone. It settles nothing if another may have gone through.
    if (outcome === 'unknown' || followsDoubt || attempts !== number) return { error };
    return { error, inDoubtSince: undefined, status: outcome === 'refused' ? 'failed' : 'queued' };
  });
}

function noteTaken(ports: RefundPorts, refund: Refund, adjustmentId: string): Promise<Refund> {
  return update(ports, refund, (current) =>
    isOnItsWay(current) && !current.adjustmentId
      ? { status: 'submitted', adjustmentId, error: undefined }
      : undefined,
  );
}

async function follow(ports: RefundPorts, refund: Refund, adjustmentId: string): Promise<Refund> {
  const { status, statusMessage = 'It did not pass the checks of AWS.' } = await ports.adjustments.read(
    refund,
    adjustmentId,
  );
  if (status !== 'COMPLETED' && status !== 'VALIDATION_FAILED') return refund;
  const end =
    status === 'COMPLETED'
      ? ({ status: 'completed' } as const)
      : ({ status: 'failed', error: statusMessage } as const);
  return update(ports, refund, (current) => (current.status === 'submitted' ? end : undefined));
}

/** It is noted only afterwards, so a crash repeats it and never loses it. */
async function report(ports: RefundPorts, refund: Refund): Promise<void> {
  const { config, bus, clock, metrics } = ports;
  const { id, status, reported, usesCredit } = refund;
  const type = EVENT_TYPES[status];
  if (!type || reported === status) return;
  const subscription = await getSubscription(ports, refund.subscriptionId);
  if (status === 'failed' && usesCredit) await restoreCreditOf(ports, subscription, id);
  if (status === 'failed' && !refund.resolved) metrics.count('RefundsFailed');
  const detail: RefundEventDetail = {
    id: `refund.${id}.${status}`,
    occurredAt: isoTime(clock.now()),
    subscription: viewOf(config, subscription, clock.now()),
    refund: refundViewOf(refund),
  };
  await bus.publish([{ type, detail }]);
  await update(ports, refund, (current) => (current.status === status ? { reported: status } : undefined));
}

async function update(
  ports: RefundPorts,
  known: Refund,
  decide: (current: Refund) => Partial<Refund> | undefined,
): Promise<Refund> {
  const stored = await changeRefund(ports, known.id, (current = known) => {
    const changes = decide(current);
    return changes && { ...current, ...changes };
  });
  return stored ?? known;
}

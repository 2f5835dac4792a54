import type { List } from '../../api/lists.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../api/paging.ts';
import type { RefundQuery, RefundView } from '../../api/refunds.ts';
import { collect, inChunks } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import type { Ports } from '../../base/ports.ts';
import { type Signature, signatureViewOf } from '../../base/signature.ts';
import { change, type StorePorts } from '../../base/store/change.ts';
import { getInOrder, readLanes, timedPlace } from '../../base/store/reading.ts';
import type { Key, Table } from '../../base/store/table.ts';

const OPEN_LANE = 'refunds#open';
const CLOSED_LANE = 'refunds#closed';

export interface Refund
  extends Pick<
    RefundView,
    | 'id'
    | 'status'
    | 'agreementId'
    | 'invoiceId'
    | 'amount'
    | 'currency'
    | 'reason'
    | 'usesCredit'
    | 'madeElsewhere'
  > {
  readonly subscriptionId: string;
  /** Of its invoice. Absent for a resale. */
  readonly month?: string;
  /** AWS's idempotency token. It stands in the description too, by which the refund is found once AWS has forgotten it. */
  readonly token: string;
  readonly requested: Signature;
  readonly attempts: number;
  /** When the first call was made that may have gone through. */
  readonly inDoubtSince?: number;
  readonly adjustmentId?: string;
  readonly error?: string;
  readonly resolved?: Signature;
  /** The last status that the ledger and the seller were told of. */
  readonly reported?: Refund['status'];
}

export function refundKey(id: string): Key {
  return { pk: `refund#${digest([id])}`, sk: 'refund' };
}

export function referenceOf({ token }: Refund): string {
  return `Reference ${token}`;
}

export function isOnItsWay({ status }: Pick<Refund, 'status'>): boolean {
  return status !== 'completed' && status !== 'failed';
}

/** `decide` must be idempotent, and gives undefined to leave the refund as it is. */
export async function changeRefund(
  ports: StorePorts,
  id: string,
  decide: (refund: Refund | undefined) => Refund | undefined,
): Promise<Refund | undefined> {
  const key = refundKey(id);
  const stored = await change<Refund>(ports, key, (current) => {
    const data = decide(current);
    const lane = data && (isOnItsWay(data) || data.reported !== data.status) ? OPEN_LANE : CLOSED_LANE;
    return data && { data, position: { lane, place: timedPlace(data.requested.at, key.pk) } };
  });
  return stored?.data;
}

/** Those that have something left to do, oldest first. */
export async function readOpenRefunds(table: Table): Promise<Refund[]> {
  const items = await getInOrder<Refund>(table, await collect(readLanes(table, [OPEN_LANE])));
  return items.map(({ data }) => data);
}

export function listRefunds({ table }: Ports, query: RefundQuery): Promise<List<RefundView>> {
  const [after] = bookmarkOf(query.cursor, 'refunds', 1);
  const isWanted = ({ subscriptionId, status }: Refund): boolean =>
    subscriptionId === (query.subscription ?? subscriptionId) && status === (query.status ?? status);
  // So that one which waits is on the first page, however many have ended.
  const lanes = query.status && isOnItsWay({ status: query.status }) ? [OPEN_LANE] : [OPEN_LANE, CLOSED_LANE];
  async function* candidates(): AsyncGenerator<Candidate<RefundView>> {
    for await (const entries of inChunks(readLanes(table, lanes, { after }), 100))
      for (const { data, position } of await getInOrder<Refund>(table, entries))
        yield { items: isWanted(data) ? [refundViewOf(data)] : [], bookmark: [position?.place ?? ''] };
  }
  return pageOf('refunds', candidates(), query);
}

export function refundViewOf(refund: Refund): RefundView {
  const { id, status, agreementId, invoiceId, amount, currency, reason, usesCredit, madeElsewhere } = refund;
  return {
    id,
    status,
    subscription: refund.subscriptionId,
    agreementId,
    invoiceId,
    amount,
    currency,
    reason,
    usesCredit,
    madeElsewhere,
    reference: referenceOf(refund),
    adjustmentId: refund.adjustmentId ?? null,
    error: refund.error ?? null,
    requested: signatureViewOf(refund.requested),
    resolved: refund.resolved ? signatureViewOf(refund.resolved) : null,
  };
}

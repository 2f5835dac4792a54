import type { RecordStatus } from '../../api/record-states.ts';
import type { RecordView, Resolving } from '../../api/records.ts';
import { Refusal } from '../../base/refusal.ts';
import type { BillingPorts } from '../ports.ts';
import { getSubscription } from '../subscriptions/listing.ts';
import { findRecord } from './explain/records.ts';
import { Calendar } from './ledger/calendar.ts';
import { changeRecord } from './ledger/ledger.ts';
import type { LedgerRecord } from './ledger/record.ts';
import { recordViewOf } from './ledger/record-view.ts';
import { isHold } from './owed/holds.ts';

const RESOLVABLE: readonly RecordStatus[] = ['unconfirmed', 'refused', 'unbillable'];

const EFFECTS: Record<Resolving['action'], Pick<LedgerRecord, 'status' | 'reason' | 'followUp'>> = {
  'mark-billed': { status: 'billed', reason: undefined, followUp: undefined },
  rebill: { status: 'carried', reason: 'rebilled', followUp: true },
  'write-off': { status: 'unbillable', reason: 'written_off', followUp: undefined },
};

/** An operator settles a record, once. Repeating the same decision changes nothing. */
export async function resolveRecord(
  ports: BillingPorts,
  id: string,
  { action, note }: Resolving,
  by: string,
): Promise<RecordView> {
  const item = await findRecord(ports.table, id);
  const at = ports.clock.now();
  const { isClosed } = new Calendar(ports.config, await getSubscription(ports, item.data.subscriptionId), at);
  const refuse = (message: string): never => {
    throw new Refusal('not_resolvable', message);
  };

  const { data } = await changeRecord(ports, item, (record) => {
    const { resolution, status } = record;
    if (resolution?.action === action) return record;
    if (resolution)
      refuse(`The record was resolved with "${resolution.action}" by ${resolution.by}, and that is final.`);
    if (!RESOLVABLE.includes(status))
      refuse(`The record is ${status}. Only one that is ${RESOLVABLE.join(', ')} needs resolving.`);
    if (action === 'rebill' && isClosed)
      refuse('The subscription has ended, so AWS takes no more usage. Use "write-off".');
    if (action === 'rebill' && isHold(record.reason)) {
      refuse(
        'How much of it a contract covers was never known, so billing it could overcharge. Use "write-off".',
      );
    }
    return { ...record, ...EFFECTS[action], resolution: { action, note, by, at } };
  });
  ports.log.info('A record was resolved.', { record: id, action, by });
  return recordViewOf(ports.config, data);
}

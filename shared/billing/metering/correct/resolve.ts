import { NEVER_BILLED } from '../../../api/record-states.ts';
import type { RecordView, Resolving } from '../../../api/records.ts';
import { Refusal } from '../../../base/refusal.ts';
import type { BillingPorts } from '../../ports.ts';
import { getSubscription } from '../../subscriptions/listing.ts';
import { readHoldingsOf } from '../../subscriptions/store.ts';
import { findRecord } from '../explain/records.ts';
import { type LedgerRecord, RESOLVABLE } from '../ledger/record.ts';
import { recordViewOf } from '../ledger/record-view.ts';
import { changeRecord } from '../ledger/records.ts';
import { onwardFrom, tenuresOf } from '../owed/tenures.ts';

const EFFECTS: Record<Resolving['action'], Pick<LedgerRecord, 'status' | 'reason' | 'followUp'>> = {
  'mark-billed': { status: 'billed', reason: undefined, followUp: true },
  rebill: { status: 'carried', reason: 'rebilled', followUp: true },
  'write-off': { status: 'unbillable', reason: 'written_off', followUp: true },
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
  const subscription = await getSubscription(ports, item.data.subscriptionId);
  const held = await readHoldingsOf(ports.table, subscription);
  const own = tenuresOf(held).filter((tenure) => tenure.subscription.id === subscription.id);
  const isClosed = own
    .flatMap((tenure) => onwardFrom(tenure, 'next'))
    .every(({ closesAt }) => closesAt <= at);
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
    const objection = record.reason && NEVER_BILLED[record.reason];
    if (objection && action !== 'write-off') refuse(`${objection} Use "write-off".`);
    if (action === 'mark-billed' && record.attempts === 0)
      refuse('The record was never sent, so AWS cannot have billed it. Use "rebill" or "write-off".');
    return { ...record, ...EFFECTS[action], resolution: { action, note, by, at } };
  });
  ports.log.info('A record was resolved.', { record: id, action, by });
  return recordViewOf(ports.config, subscription, data);
}

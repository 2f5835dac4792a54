import { addInProportion, addWeight, allocate, type Weights } from '../../../base/allocations.ts';
import { type Amount, isPositive, microsOf } from '../../../base/amount.ts';
import { ONE, toMicros } from '../../../base/quantity.ts';
import { attach } from '../../../base/store/attachment.ts';
import { DAY } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { packFingerprints } from '../events/fingerprints.ts';
import type { Detail } from '../ledger/group.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { hasNewEvents, type Line } from '../ledger/line.ts';
import { type LedgerRecord, recordId } from '../ledger/record.ts';
import type { Refresh } from '../ledger/refresh.ts';
import { chargeKeyOf, sourcesOf } from '../owed/owed.ts';
import { hourKeyOf } from '../owed/usage.ts';
import type { Draft } from './drafts.ts';

/** Whether a record that takes so much of this line needs to know its events, or only their total. */
export function needsEvents({ product }: Ledger, line: Line, held: Amount, step: Amount): boolean {
  return hasNewEvents(line) || (held.gte(step) && !line.tags && Boolean(product?.tagKeys.length));
}

/** The record with its split by tags and the fingerprints of its events, both stored. */
export async function withAttachments(
  { table, config }: BillingPorts,
  refresh: Refresh,
  draft: Draft,
): Promise<LedgerRecord> {
  const { record, parts } = draft;
  const { bill } = record;
  const id = recordId(record);
  const fingerprints = Buffer.concat(
    parts
      .flatMap(({ line }) => (hasNewEvents(line) ? detailsOf(refresh, line) : []))
      .map((detail) => packFingerprints(detail.fingerprints)),
  );
  // Whatever AWS disliked about the tags must not cost the revenue a second time.
  const isUntagged = parts.some(({ line }) => line.returned?.some(({ reason }) => reason === 'tags_refused'));
  const allocations =
    bill && !isUntagged
      ? allocate(weightsOf(refresh, draft), toMicros(bill.quantity), bill.decimal ? 1n : ONE)
      : [];
  const expiresAt = record.sealedAt + config.eventRetentionDays * DAY;
  const [events, attached] = await Promise.all([
    fingerprints.length > 0 ? attach(table, id, fingerprints, { expiresAt }) : undefined,
    allocations.length > 0 ? attach(table, id, Buffer.from(JSON.stringify(allocations))) : undefined,
  ]);
  return { ...record, events, bill: bill && { ...bill, allocations: attached } };
}

function detailsOf(refresh: Refresh, line: Line): Detail[] {
  return sourcesOf(line).flatMap(
    (source) => refresh.details.get(hourKeyOf(source))?.get(chargeKeyOf(line)) ?? [],
  );
}

function weightsOf(refresh: Refresh, { parts }: Draft): Weights {
  const weights: Weights = new Map();
  for (const { line, held } of parts.filter((part) => isPositive(part.held))) {
    const own = tagsOf(refresh, line);
    // A fraction from an hour that was not read again goes with the tags of the rest.
    if (own.size > 0 || held.gte(1)) addInProportion(weights, own, microsOf(held.mul(ONE)));
  }
  return weights;
}

/** A peak belongs to the report that reached it, and late usage to its own events. */
function tagsOf(refresh: Refresh, line: Line): Weights {
  const details = detailsOf(refresh, line);
  const isAllNew =
    hasNewEvents(line) && !line.returned && details.some(({ newWeights }) => newWeights.size > 0);
  const weights: Weights = new Map();
  for (const some of details.flatMap(({ newWeights, takenWeights }) =>
    isAllNew ? [newWeights] : [newWeights, takenWeights],
  )) {
    for (const [tagSet, weight] of some) weights.set(tagSet, (weights.get(tagSet) ?? 0n) + weight);
  }
  if (weights.size === 0 && (line.tags || hasNewEvents(line))) addWeight(weights, line.tags, 1n);
  return weights;
}

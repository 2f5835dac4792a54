import { above, isPositive, smaller, ZERO } from '../../../base/amount.ts';
import { groupBy } from '../../../base/collections.ts';
import { gainOf, withoutCredit } from '../ledger/line.ts';
import type { Drafts } from './drafts.ts';
import type { Entry } from './entry.ts';

/** Gives each credit that has arisen a record, which says why. */
export function stateCredits(drafts: Drafts, entries: readonly Entry[]): void {
  const parts = entries
    .map((entry) => ({ entry, held: above(entry.position.credit, entry.line.credited ?? ZERO) }))
    .filter(({ held }) => isPositive(held))
    .map((part) => ({ ...part, due: part.held }));
  const byReason = groupBy(parts, ({ entry: { line } }) =>
    isPositive(gainOf(line, 'voided')) || (!line.taken && line.shares.voided) ? 'voided' : 'corrected',
  );
  for (const [reason, some] of byReason) drafts.note('credited', reason, some);
}

/** Sets usage against credits, the oldest of each first. What AWS took for one hour then pays for another. */
export function useCredits(entries: readonly Entry[], ready: readonly Entry[]): void {
  let debtors = ready;
  for (const creditor of entries.filter(({ position }) => isPositive(position.credit))) {
    debtors = debtors.filter(({ billable }) => isPositive(billable));
    for (const debtor of debtors) {
      const amount = smaller(creditor.position.credit, debtor.billable);
      if (!isPositive(amount)) break;
      const { kept, removed } = withoutCredit(creditor.line, creditor.position, amount);
      creditor.update({ lots: kept });
      debtor.update({
        lots: [...debtor.line.lots, ...removed],
        taken: debtor.line.taken ?? debtor.line.shares,
      });
      debtor.creditUsed = debtor.creditUsed.add(amount);
    }
  }
  for (const entry of entries) {
    const { credit } = entry.position;
    if (entry.line.credited || isPositive(credit))
      entry.update({ credited: isPositive(credit) ? credit : undefined });
  }
}

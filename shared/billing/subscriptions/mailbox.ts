import { sameData } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { change, type StorePorts } from '../../base/store/change.ts';
import type { Key } from '../../base/store/table.ts';
import type { AgreementFact, PurchaseFact } from './account.ts';

/**
 * Some news names no AWS account: SNS knows only a customer identifier, and an event may name only an
 * agreement. It waits here until the account is known. The news and the link are written to the same item, so
 * whichever comes second sees both and passes the facts on.
 */
export interface Mailbox<Fact> {
  readonly accountId?: string;
  readonly facts: readonly Fact[];
}

export interface Address<Fact> extends Key {
  /** Only ties the address to the kind of fact that it holds. */
  readonly holds?: Fact;
}

export function buyerAddress(productCode: string, customerIdentifier: string): Address<PurchaseFact> {
  return { pk: `buyer#${digest([productCode, customerIdentifier])}`, sk: 'mailbox' };
}

export function agreementAddress(agreementId: string): Address<AgreementFact> {
  return { pk: `agreement#${digest([agreementId])}`, sk: 'mailbox' };
}

export async function post<Fact>(
  ports: StorePorts,
  address: Address<Fact>,
  news: { accountId?: string; fact?: Fact },
): Promise<Mailbox<Fact>> {
  const stored = await change<Mailbox<Fact>>(ports, address, (current = { facts: [] }) => {
    const { fact, accountId = current.accountId } = news;
    const isNew = fact !== undefined && !current.facts.some((known) => sameData(known, fact));
    const data = { accountId, facts: isNew ? [...current.facts, fact] : current.facts };
    return sameData(data, current) ? undefined : { data };
  });
  return stored?.data ?? { facts: [] };
}

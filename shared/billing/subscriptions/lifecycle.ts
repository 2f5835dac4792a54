import type { BillingPorts } from '../ports.ts';
import { productByCode } from '../products.ts';
import type { BillingConfig } from '../settings.ts';
import { type News, readNews } from './aws-news.ts';
import { type EntitlementPorts, refreshEntitlements } from './entitlements.ts';
import { withAgreementFact } from './facts.ts';
import { forwardToSeller, isForeignProductId } from './forward.ts';
import { agreementAddress, buyerAddress, post } from './mailbox.ts';
import { deliverOutbox, type OutboxPorts } from './outbox.ts';
import { type Prompt, recordPurchase } from './purchases.ts';
import { readSellerEvent } from './seller-events.ts';
import { ACCOUNT_ID, changeAccount, readAccount } from './store.ts';

export type LifecyclePorts = OutboxPorts & EntitlementPorts;

/** Handles one message of the lifecycle queue. Any order and any repeats lead to the same subscriptions. */
export async function handleLifecycleMessage(ports: LifecyclePorts, message: unknown): Promise<void> {
  const sellerEvent = readSellerEvent(message);
  if (sellerEvent) return forwardToSeller(ports, sellerEvent);
  const accountId = isPrompt(message) ? message.promptedAccountId : await apply(ports, readNews(message));
  if (accountId === undefined) return;
  const account = await refreshEntitlements(ports, await readAccount(ports.table, accountId), 'changed');
  await deliverOutbox(ports, account);
}

function isPrompt(message: unknown): message is Prompt {
  const accountId = (message as Partial<Prompt> | null)?.promptedAccountId;
  return typeof accountId === 'string' && ACCOUNT_ID.test(accountId);
}

/** Returns the account that the news reached, if any. */
async function apply(ports: BillingPorts, news: News): Promise<string | undefined> {
  const { config, log, metrics } = ports;
  if (news.about === 'nothing' || isForeign(config, news)) {
    log.info(
      'An event was skipped.',
      news.about === 'nothing' ? { type: news.type } : { productCode: news.productCode },
    );
    metrics.count('AwsEventsSkipped');
    return undefined;
  }
  metrics.count('AwsEventsApplied');

  if (news.about === 'agreement') {
    const { fact } = news;
    const accountId =
      news.accountId ?? (await post(ports, agreementAddress(fact.agreementId), { fact })).accountId;
    if (accountId) await changeAccount(ports, accountId, (account) => withAgreementFact(account, fact));
    return accountId;
  }

  const { fact, productCode } = news;
  const product = productByCode(config, productCode);
  const { accountId } =
    news.about === 'license'
      ? news
      : await post(ports, buyerAddress(productCode, news.customerIdentifier), { fact });
  if (accountId && product) await recordPurchase(ports, { accountId, product, fact });
  return accountId;
}

/** Most agreement events name no product, and are kept in case they turn out to be ours. */
function isForeign(config: BillingConfig, news: Exclude<News, { about: 'nothing' }>): boolean {
  if (news.productCode !== undefined) return productByCode(config, news.productCode) === undefined;
  return news.about === 'agreement' && isForeignProductId(config, news.productId);
}

import type { Converting } from '../../api/subscriptions.ts';
import { Refusal } from '../../base/refusal.ts';
import { isoTime, secondOf } from '../../base/time.ts';
import { CLOCK_SKEW } from './agreements.ts';
import { type CorrectionPorts, correct } from './corrections.ts';
import { withAgreementFact } from './facts.ts';
import { earlyTrialEndOf } from './steps.ts';
import { beganAsTrial, type Subscription } from './subscription.ts';

/** Says when a trial turned paid, where AWS does not. It takes the place of an earlier statement. */
export async function stateConversion(
  ports: CorrectionPorts,
  id: string,
  { from, note }: Converting,
  by: string,
): Promise<Subscription> {
  const [now, convertedAt] = [ports.clock.now(), from === null ? undefined : secondOf(from)];
  if (from !== null && from > now + CLOCK_SKEW)
    throw refusal('from lies in the future. State a conversion once it has happened.');
  return correct(ports, id, (account, subscription) => {
    const agreementId =
      convertedAt === undefined ? lastStatedOf(subscription) : trialAt(subscription, convertedAt);
    const agreement = subscription.agreements(agreementId);
    const last = agreement.statedConversion;
    if (last?.note === note && last.convertedAt === convertedAt) return account;
    const heardAt = agreement.convertedAt ?? earlyTrialEndOf(agreement);
    if (heardAt !== undefined) throw refusal(`AWS has said that this trial ended at ${isoTime(heardAt)}.`);
    // The latest statement counts, and two functions' clocks can differ.
    const at = Math.max(now, (last?.at ?? 0) + 1);
    return withAgreementFact(account, { kind: 'conversion-stated', agreementId, convertedAt, by, note, at });
  });
}

/** The agreement that began as a trial and was in force then. */
function trialAt(subscription: Subscription, time: number): string {
  const { purchases, agreements } = subscription;
  const trials = purchases.filter(
    (purchase) => agreements(purchase.agreementId).statedConversion || beganAsTrial(subscription, purchase),
  );
  const trial = trials.findLast(({ from, until = Infinity }) => from <= time && time < until);
  if (!trial) throw refusal(`No agreement that began as a free trial was in force at ${isoTime(time)}.`);
  if (trial.agreementId) return trial.agreementId;
  throw refusal(
    "AWS has not named this trial's agreement. Set the product's productId, so that reconciliation finds it.",
  );
}

function lastStatedOf({ purchases, agreements }: Subscription): string {
  const stated = purchases.findLast(({ agreementId }) => agreements(agreementId).statedConversion);
  if (stated?.agreementId) return stated.agreementId;
  throw refusal('No conversion has been stated for this subscription, so there is none to withdraw.');
}

function refusal(message: string): Refusal {
  return new Refusal('invalid_request', message);
}

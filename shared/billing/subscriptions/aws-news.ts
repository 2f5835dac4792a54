import * as z from 'zod/mini';
import { expected, patterned } from '../../base/input/schema.ts';
import { secondOf } from '../../base/time.ts';
import type { AgreementFact, PurchaseFact } from './account.ts';
import { read, awsTime as time, withoutRole } from './aws-message.ts';

/** What a message from AWS says, in the project's own terms. */
export type News =
  | {
      readonly about: 'license';
      readonly productCode: string;
      readonly accountId: string;
      readonly fact: PurchaseFact;
    }
  | {
      readonly about: 'agreement';
      readonly productCode?: string;
      readonly productId?: string;
      readonly accountId?: string;
      readonly fact: AgreementFact;
    }
  | {
      readonly about: 'buyer';
      readonly productCode: string;
      readonly customerIdentifier: string;
      readonly fact: PurchaseFact;
    }
  | { readonly about: 'nothing'; readonly type: string };

type EventKind = Exclude<AgreementFact['kind'], 'terms' | 'not-found' | 'conversion-stated'>;

const LICENSE_KINDS = new Map<string, PurchaseFact['kind']>([
  ['License Updated', 'granted'],
  ['License Deprovisioned', 'revoked'],
]);

const AGREEMENT_KINDS = new Map<string, EventKind>([
  ['Purchase Agreement Created', 'agreed'],
  ['Purchase Agreement Amended', 'agreed'],
  ['Purchase Agreement Ended', 'ended'],
  ['Purchase Agreement Free Trial Converted', 'converted'],
  ['Purchase Agreement Advisory Issued', 'advisory-issued'],
  ['Purchase Agreement Advisory Resolved', 'advisory-resolved'],
]);

const SNS_KINDS = new Map<string, PurchaseFact['kind']>([
  ['subscribe-success', 'granted'],
  ['subscribe-fail', 'failed'],
  ['unsubscribe-pending', 'revoked'],
  ['unsubscribe-success', 'closed'],
  ['entitlement-updated', 'entitlements-changed'],
]);

const text = z.string(expected('text'));
const maybeText = z.nullish(text);
const acceptor = z.object({ accountId: patterned(/^\d{12}$/, 'an AWS account id') }, expected('an object'));

const envelope = z.object({ 'detail-type': text }, expected('an EventBridge event or an SNS notification'));

const licenseEvent = z.object({
  time,
  detail: z.looseObject({
    license: z.object({ arn: text }, expected('an object')),
    product: z.object({ code: text }, expected('an object')),
    agreement: z.nullish(z.looseObject({ id: maybeText })),
    offer: z.nullish(z.looseObject({})),
    acceptor,
  }),
});

const agreementEvent = z.object({
  time,
  detail: z.object({
    agreement: z.object(
      {
        id: text,
        status: maybeText,
        startTime: z.nullish(time),
        endTime: z.nullish(time),
        previousAgreementId: maybeText,
        amendmentTime: z.nullish(time),
      },
      expected('an object'),
    ),
    product: z.nullish(z.object({ id: maybeText, code: maybeText })),
    acceptor: z.nullish(acceptor),
  }),
});

const notification = z.object({ Timestamp: time, Message: text });
const snsAction = z.looseObject({ action: text }, expected('an object'));
const snsSubject = z.object({ 'customer-identifier': text, 'product-code': text });

/** Throws on a known type that lacks what it needs, which sends the message to the dead-letter queue. */
export function readNews(message: unknown): News {
  if (typeof message === 'object' && message !== null && 'TopicArn' in message)
    return readNotification(message);
  const type = read(envelope, message)['detail-type'];
  const name = withoutRole(type);
  const licenseKind = LICENSE_KINDS.get(name);
  if (licenseKind) return readLicenseEvent(licenseKind, message);
  const agreementKind = AGREEMENT_KINDS.get(name);
  return agreementKind ? readAgreementEvent(agreementKind, type, message) : { about: 'nothing', type };
}

function readLicenseEvent(kind: PurchaseFact['kind'], message: unknown): News {
  const { time: at, detail } = read(licenseEvent, message);
  const trial = kind === 'granted' ? [detail, detail.offer, detail.agreement].some(saysTrial) : undefined;
  const fact = {
    kind,
    at: secondOf(at),
    licenseArn: detail.license.arn,
    agreementId: detail.agreement?.id ?? undefined,
    trial,
  };
  return { about: 'license', productCode: detail.product.code, accountId: detail.acceptor.accountId, fact };
}

function readAgreementEvent(kind: EventKind, type: string, message: unknown): News {
  const { time: at, detail } = read(agreementEvent, message);
  const {
    id: agreementId,
    status,
    startTime,
    endTime,
    previousAgreementId,
    amendmentTime,
  } = detail.agreement;
  const base = { agreementId, at: secondOf((type.includes('Amended') && amendmentTime) || at) };
  // A seller who proposed the agreement hears of its beginning and end as the proposer alone.
  const resale = type.endsWith('Manufacturer') || undefined;
  const factOf = (): AgreementFact => {
    if (kind === 'ended') return { ...base, kind, resale, status: status ?? undefined };
    if (kind !== 'agreed') return { ...base, kind };
    return {
      ...base,
      kind,
      resale,
      startsAt: startTime ? secondOf(startTime) : undefined,
      endsAt: endTime ? secondOf(endTime) : undefined,
      previousAgreementId: previousAgreementId ?? undefined,
      amended: type.includes('Amended') || undefined,
    };
  };
  return {
    about: 'agreement',
    productCode: detail.product?.code ?? undefined,
    productId: detail.product?.id ?? undefined,
    accountId: detail.acceptor?.accountId,
    fact: factOf(),
  };
}

function readNotification(message: unknown): News {
  const { Timestamp, Message } = read(notification, message);
  const body = read(snsAction, JSON.parse(Message));
  const kind = SNS_KINDS.get(body.action);
  if (!kind) return { about: 'nothing', type: body.action };
  const subject = read(snsSubject, body);
  return {
    about: 'buyer',
    productCode: subject['product-code'].trim(),
    customerIdentifier: subject['customer-identifier'].trim(),
    fact: { kind, at: secondOf(Timestamp), trial: kind === 'granted' ? saysTrial(body) : undefined },
  };
}

function saysTrial(holder: Record<string, unknown> | null | undefined): boolean {
  return String(holder?.isFreeTrialTermPresent) === 'true';
}

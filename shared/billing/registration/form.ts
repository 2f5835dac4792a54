import type { HttpResponse } from '../../base/http-response.ts';
import { Refusal } from '../../base/refusal.ts';
import type { Contact } from '../subscriptions/account.ts';
import { getSubscription } from '../subscriptions/listing.ts';
import { productNameOf } from '../subscriptions/view.ts';
import type { BrandingInput } from './branding.ts';
import { redeemCode } from './codes.ts';
import { expiredPage, foreignProductPage, invalidPage, outagePage, signupPage, thanksPage } from './pages.ts';
import { type RegisterPorts, register, saveContact } from './register.ts';

export const MAX_FORM_BYTES = 32 * 1024;
const MAX_FIELD_LENGTH = 200;
const REFUSAL_PAGES = { expired: expiredPage, invalid: invalidPage, 'foreign-product': foreignProductPage };

export interface FormPorts extends RegisterPorts {
  readonly branding?: BrandingInput;
  /** Whether a notification tells the seller what a buyer enters. */
  readonly isFormHeard: boolean;
}

/** Answers a post to /register: AWS's form with a token, or the built-in one with the buyer's details. */
export function answerForm(ports: FormPorts, body: string): Promise<HttpResponse> {
  const form = new URLSearchParams(body);
  const code = form.get('registration');
  return code && !form.has('x-amzn-marketplace-token')
    ? answerContact(ports, code, form)
    : answerToken(ports, form);
}

/** A buyer is shown a page, whatever went wrong. */
export function errorPage({ log, metrics, branding }: FormPorts, error: unknown): HttpResponse {
  if (error instanceof Refusal) {
    if (error.code === 'registration_expired') return expiredPage(branding);
    return { ...invalidPage(branding), statusCode: error.code === 'too_large' ? 413 : 400 };
  }
  log.error('A registration failed.', { error });
  metrics.count('RegistrationsFailed');
  return outagePage(branding);
}

async function answerToken(ports: FormPorts, form: URLSearchParams): Promise<HttpResponse> {
  // A token has no spaces, so each is a plus sign that something on the way left unescaped.
  const token = form.get('x-amzn-marketplace-token')?.replaceAll(' ', '+').trim();
  const trialHinted = form.get('x-amzn-marketplace-offer-type') === 'free-trial';
  const outcome = token ? await register(ports, token, trialHinted) : 'invalid';
  if (typeof outcome === 'string') {
    ports.log.info('A registration was refused.', { cause: outcome });
    // Anyone can post a bad token. Only a real buyer turned away is a failure.
    if (outcome === 'foreign-product') ports.metrics.count('RegistrationsFailed');
    return REFUSAL_PAGES[outcome](ports.branding);
  }

  ports.metrics.count('RegistrationsSucceeded');
  const { product, code } = outcome;
  if (!product.signupUrl) return signupPage({ productName: product.name, code }, ports.branding);
  const location = new URL(product.signupUrl);
  // Appended as text, which leaves the seller's own query exactly as it was written.
  location.search += `${location.search ? '&' : ''}registration=${code}`;
  return { statusCode: 303, headers: { location: location.href }, body: '' };
}

async function answerContact(ports: FormPorts, code: string, form: URLSearchParams): Promise<HttpResponse> {
  const read = (name: keyof Contact): string => (form.get(name) ?? '').replace(/\p{Control}+/gu, ' ').trim();
  const values = { name: read('name'), company: read('company'), email: read('email') };
  const faults = faultsIn(values);
  if (Object.keys(faults).length === 0) {
    await saveContact(ports, code, values);
    return thanksPage(values, ports.isFormHeard, ports.branding);
  }
  const { productCode } = await getSubscription(ports, (await redeemCode(ports, code)).data.subscriptionId);
  return signupPage(
    { productName: productNameOf(ports.config, productCode), code, values, faults },
    ports.branding,
  );
}

function faultsIn(contact: Contact): Partial<Contact> {
  const checks = [
    ['name', /./, 'Enter your name.'],
    ['company', /./, 'Enter the name of your company.'],
    ['email', /^[^\s@]+@[^\s@.]+(\.[^\s@.]+)+$/, 'Enter an email address, such as name@example.com.'],
  ] as const;
  return Object.fromEntries(
    checks.flatMap(([field, pattern, mend]) => {
      if (contact[field].length > MAX_FIELD_LENGTH)
        return [[field, `Use at most ${MAX_FIELD_LENGTH} characters.`]];
      return pattern.test(contact[field]) ? [] : [[field, mend]];
    }),
  );
}

import { type Html, html } from '../../base/html.ts';
import type { HttpResponse } from '../../base/http-response.ts';
import type { Contact } from '../subscriptions/account.ts';
import type { BrandingInput } from './branding.ts';
import { page } from './layout.ts';

const OPEN_MARKETPLACE = html`<a class="button" href="https://console.aws.amazon.com/marketplace/home#/subscriptions">Open AWS Marketplace</a>`;
const START_AGAIN = html`<ol>
<li>Open your subscriptions in AWS Marketplace.</li>
<li>Choose this product, then <strong>Set up your account</strong>.</li>
</ol>
${OPEN_MARKETPLACE}`;

export function landingPage(branding: BrandingInput = {}): HttpResponse {
  return page(
    branding,
    200,
    'Start in AWS Marketplace',
    html`<p>Subscribe to the product there, and AWS brings you back here. If you have subscribed already:</p>${START_AGAIN}`,
  );
}

export function expiredPage(branding: BrandingInput = {}): HttpResponse {
  return page(
    branding,
    400,
    'This link has expired',
    html`<p>Your subscription is not affected. A new link takes two steps:</p>${START_AGAIN}`,
  );
}

export function invalidPage(branding: BrandingInput = {}): HttpResponse {
  return page(
    branding,
    400,
    'We could not verify your purchase',
    html`<p>The request held no valid token from AWS Marketplace. Please start from there:</p>${START_AGAIN}`,
  );
}

export function foreignProductPage(branding: BrandingInput = {}): HttpResponse {
  return page(
    branding,
    403,
    'This product is not set up here',
    html`<p>Your purchase is for a product that this site does not serve. Please contact the seller through the support details on the product's AWS Marketplace page.</p>${OPEN_MARKETPLACE}`,
  );
}

export function outagePage(branding: BrandingInput = {}): HttpResponse {
  const response = page(
    branding,
    503,
    'Please try again in a minute',
    html`<p>AWS is not answering just now, so we could not finish. Your subscription is not affected.</p>
<p><strong>Reload this page</strong> and let your browser send the form again. If that keeps failing:</p>${START_AGAIN}`,
  );
  return { ...response, headers: { ...response.headers, 'retry-after': '60' } };
}

/** It says that the seller is told only if a notification does tell them. */
export function thanksPage({ email }: Contact, isHeard: boolean, branding: BrandingInput = {}): HttpResponse {
  const { name = 'the seller', supportUrl } = branding;
  const support = supportUrl
    ? html`<a href="${supportUrl}" rel="noreferrer">contact ${name}</a>`
    : html`contact ${name} through the support details on the product's AWS Marketplace page`;
  return page(
    branding,
    200,
    'You are registered',
    isHeard
      ? html`<p>We are passing your details to ${name}, who can reach you at <strong>${email}</strong>. If you hear nothing about your account, ${support}.</p>`
      : html`<p>Your details are saved with your subscription, under <strong>${email}</strong>. To get started, ${support}.</p>`,
  );
}

export interface SignupForm {
  readonly productName: string;
  readonly code: string;
  readonly values?: Contact;
  readonly faults?: Partial<Contact>;
}

export function signupPage(
  { productName, code, values, faults = {} }: SignupForm,
  branding: BrandingInput = {},
): HttpResponse {
  const [firstFault] = Object.keys(faults);
  const field = (name: keyof Contact, label: string, type: string, autocomplete: string): Html => {
    const fault = faults[name];
    const state =
      fault &&
      html` aria-invalid="true" aria-describedby="${name}-fault"${name === firstFault && ' autofocus'}`;
    return html`<label for="${name}">${label}</label>
<input id="${name}" name="${name}" type="${type}" autocomplete="${autocomplete}" maxlength="200" required value="${values?.[name]}"${state}>
${fault && html`<p class="fault" id="${name}-fault">${fault}</p>`}`;
  };
  return page(
    branding,
    firstFault ? 422 : 200,
    `Set up your ${productName} account`,
    html`<p>Thank you for subscribing through AWS Marketplace. Tell us whom to contact.</p>
<form method="post" action="register">
<input type="hidden" name="registration" value="${code}">
${field('name', 'Name', 'text', 'name')}
${field('company', 'Company', 'text', 'organization')}
${field('email', 'Work email', 'email', 'email')}
<button>Finish registration</button>
</form>`,
  );
}

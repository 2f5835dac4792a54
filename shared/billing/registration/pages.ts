import { type Html, html } from '../../base/html.ts';
import type { HttpResponse } from '../../base/http-response.ts';
import type { Contact } from '../subscriptions/account.ts';
import { page } from './layout.ts';

const OPEN_MARKETPLACE = html`<a class="button" href="https://console.aws.amazon.com/marketplace/home#/subscriptions">Open AWS Marketplace</a>`;
const START_AGAIN = html`<ol>
<li>Open your subscriptions in AWS Marketplace.</li>
<li>Choose this product, then <strong>Set up your account</strong>.</li>
</ol>
${OPEN_MARKETPLACE}`;

export function landingPage(): HttpResponse {
  return page(
    200,
    'Start in AWS Marketplace',
    html`<p>Subscribe to the product there, and AWS brings you back here. If you have subscribed already:</p>${START_AGAIN}`,
  );
}

export function expiredPage(): HttpResponse {
  return page(
    400,
    'This link has expired',
    html`<p>Your subscription is not affected. A new link takes two steps:</p>${START_AGAIN}`,
  );
}

export function invalidPage(): HttpResponse {
  return page(
    400,
    'We could not verify your purchase',
    html`<p>The request held no valid token from AWS Marketplace. Please start from there:</p>${START_AGAIN}`,
  );
}

export function foreignProductPage(): HttpResponse {
  return page(
    403,
    'This product is not set up here',
    html`<p>Your purchase is for a product that this site does not serve. Please contact the seller through the support details on the product's AWS Marketplace page.</p>${OPEN_MARKETPLACE}`,
  );
}

export function outagePage(): HttpResponse {
  const response = page(
    503,
    'Please try again in a minute',
    html`<p>AWS is not answering just now, so we could not finish. Your subscription is not affected.</p>
<p><strong>Reload this page</strong> and let your browser send the form again. If that keeps failing:</p>${START_AGAIN}`,
  );
  return { ...response, headers: { ...response.headers, 'retry-after': '60' } };
}

export function thanksPage({ email }: Contact): HttpResponse {
  return page(
    200,
    'You are registered',
    html`<p>The seller has your details and will write to <strong>${email}</strong> about your account. You can close this page.</p>`,
  );
}

export interface SignupForm {
  readonly productName: string;
  readonly code: string;
  readonly values?: Contact;
  readonly faults?: Partial<Contact>;
}

export function signupPage({ productName, code, values, faults = {} }: SignupForm): HttpResponse {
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

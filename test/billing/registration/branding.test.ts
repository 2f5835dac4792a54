import { hash } from 'node:crypto';
import { expect, it } from 'vitest';
import { landingPage, thanksPage } from '../../../shared/billing/registration/pages.ts';
import { parseConfig } from '../../../shared/runtime/config/schema.ts';

const checked = (branding) => parseConfig({ products: [], branding }).branding;

it("shows the seller's name, logo and links as text, and lets in no more than the logo's host", () => {
  const { body, headers } = landingPage(
    checked({
      name: '<b>Acme</b> & Co',
      logoUrl: 'https://cdn.example.com/a.png?x="><b>;',
      color: '#0b7261',
      supportUrl: 'mailto:help@example.com',
      privacyUrl: 'https://example.com/privacy',
    }),
  );
  expect(body).not.toContain('<b>');
  expect(body).toMatch(/<header><img src="https:\/\/cdn[^"]+" alt="">&#60;b&#62;Acme/);
  expect(body).toMatch(
    /href="mailto:help@example.com".*Support.*href="https:\/\/example.com\/privacy".*Privacy/,
  );
  const style = hash('sha256', /<style>(.*)<\/style>/s.exec(body)[1], 'base64');
  expect(headers['content-security-policy']).toContain(
    `'sha256-${style}'; img-src data: https://cdn.example.com; `,
  );
});

it.each([
  ['#0b7261', '#fff'],
  ['#fd0', '#000'],
])('writes on %s in %s', (color, ink) => {
  expect(landingPage(checked({ color })).body).toContain(`--on-accent: ${ink}; }\n:focus`);
});

it.each([
  { color: 'red; } body { display: none' },
  { supportUrl: 'javascript:alert(1)' },
  { privacyUrl: 'http://example.com' },
  { logoUrl: 'https://example.com;script-src/a.png' },
  { logoUrl: 'data:text/html;base64,AAAA' },
])('refuses %j', (branding) => {
  expect(() => checked(branding)).toThrow(`branding.${Object.keys(branding)[0]} must be`);
});

it('tells a buyer that the seller will hear only if that is so', () => {
  const [heard, unheard] = [true, false].map(
    (isHeard) => thanksPage({ email: 'a@example.com' }, isHeard).body,
  );
  expect(heard).toContain('We are passing your details to the seller');
  expect(unheard).toContain('To get started, contact the seller');
  expect(unheard).not.toMatch(/passing|will write/);
});

import { hash } from 'node:crypto';
import { type Html, html } from '../../base/html.ts';
import type { HttpResponse } from '../../base/http-response.ts';
import type { BrandingInput } from './branding.ts';

const STYLE = `
:root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --ink: #1b2230; --soft: #535d70; --line: #7b8597; --accent: #1d4fd7; --on-accent: #fff; --fault: #b3261e; }
@media (prefers-color-scheme: dark) { :root { --page: #11151c; --card: #1b212c; --ink: #eef1f6; --soft: #aeb7c7; --accent: #9db9ff; --on-accent: #0d1a3a; --fault: #ffb4ab; } }
* { box-sizing: border-box; }
body { margin: 0; min-height: 100vh; display: grid; place-items: center; padding: 1rem; background: var(--page); color: var(--ink); font: 1rem/1.55 system-ui, sans-serif; }
main { width: 100%; max-width: 30rem; padding: clamp(1.25rem, 6vw, 2.5rem); border-radius: .75rem; border-top: .25rem solid var(--accent); background: var(--card); box-shadow: 0 .25rem 1.5rem #0002; overflow-wrap: anywhere; }
h1 { margin: 0 0 .75rem; font-size: 1.5rem; line-height: 1.25; }
p, ol { margin: 0 0 1.25rem; color: var(--soft); }
ol { padding-left: 1.25rem; }
strong { color: var(--ink); }
main > :last-child { margin-bottom: 0; }
label { display: block; margin: 1rem 0 .25rem; font-weight: 600; }
input { width: 100%; padding: .6rem .75rem; border: 1px solid var(--line); border-radius: .4rem; background: transparent; color: inherit; font: inherit; }
input[aria-invalid=true] { border: 2px solid var(--fault); }
.fault { margin: .25rem 0 0; color: var(--fault); }
button, .button { display: inline-block; padding: .7rem 1.25rem; border: 0; border-radius: .4rem; background: var(--accent); color: var(--on-accent); font: inherit; font-weight: 600; text-decoration: none; cursor: pointer; }
button { width: 100%; margin-top: 1.75rem; }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
header { display: flex; align-items: center; gap: .75rem; margin-bottom: 1.5rem; font-weight: 600; }
header img { max-width: 60%; max-height: 3rem; }
footer { display: flex; gap: 1.25rem; margin-top: 1.75rem; font-size: .875rem; }
p a, footer a { color: var(--ink); }
`;

export function page(
  branding: BrandingInput,
  statusCode: number,
  title: string,
  content: Html,
): HttpResponse {
  const { name, logoUrl, color } = branding;
  const style = color ? STYLE + accentStyle(color) : STYLE;
  const document = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<link rel="icon" href="data:,">
<title>${title}${name && ` · ${name}`}</title>
<style>${{ markup: style }}</style>
</head>
<body>
<main>
${headerOf(branding)}<h1>${title}</h1>
${content}${footerOf(branding)}
</main>
</body>
</html>`;
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policyFor(style, logoUrl),
  };
  return { statusCode, headers, body: document.markup };
}

function policyFor(style: string, logoUrl: string | undefined): string {
  const logo = logoUrl === undefined ? undefined : new URL(logoUrl);
  return [
    "default-src 'none'",
    `style-src 'sha256-${hash('sha256', style, 'base64')}'`,
    logo?.protocol === 'https:' ? `img-src data: ${logo.origin}` : 'img-src data:',
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
}

function headerOf({ name, logoUrl }: BrandingInput): Html | undefined {
  if (!name && !logoUrl) return undefined;
  return html`<header>${logoUrl && html`<img src="${logoUrl}" alt="">`}${name}</header>`;
}

/** They open beside the page, which a form's post made and which the buyer could not get back to. */
function footerOf({ supportUrl, privacyUrl }: BrandingInput): Html | undefined {
  if (!supportUrl && !privacyUrl) return undefined;
  const link = (text: string, url?: string): Html | undefined =>
    url ? html`<a href="${url}" target="_blank" rel="noreferrer">${text}</a>` : undefined;
  return html`<footer>${link('Support', supportUrl)}${link('Privacy', privacyUrl)}</footer>`;
}

/** Any colour stays readable: text on it is black or white, and the focus ring does not depend on it. */
function accentStyle(color: string): string {
  const hex = color.length === 4 ? color.replace(/\w/g, '$&$&') : color;
  const luminance = [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
    const channel = Number.parseInt(hex.slice(1 + 2 * index, 3 + 2 * index), 16) / 255;
    return sum + weight * (channel <= 0.04045 ? channel / 12.92 : ((channel + 0.055) / 1.055) ** 2.4);
  }, 0);
  // At this luminance, WCAG gives black and white the same contrast.
  const onAccent = luminance > 0.179 ? '#000' : '#fff';
  return `:root { --accent: ${hex}; --on-accent: ${onAccent}; }\n:focus-visible { outline-color: var(--ink); }\n`;
}

import { hash } from 'node:crypto';
import { type Html, html } from '../../base/html.ts';
import type { HttpResponse } from '../../base/http-response.ts';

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
`;

const POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${hash('sha256', STYLE, 'base64')}'`,
  'img-src data:',
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join('; ');

export function page(statusCode: number, title: string, content: Html): HttpResponse {
  const document = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${{ markup: STYLE }}</style>
</head>
<body>
<main>
<h1>${title}</h1>
${content}
</main>
</body>
</html>`;
  const headers = { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': POLICY };
  return { statusCode, headers, body: document.markup };
}

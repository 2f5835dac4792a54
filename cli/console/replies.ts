import { createHash } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import { html } from '../../shared/base/html.ts';
import { LINK_KEY } from '../../shared/console/data/link.ts';
import { ApiError, ClientError } from '../../shared/sdk/client/errors.ts';

export interface Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
}

const HTML = 'text/html; charset=utf-8';
const NOTHING_ELSE = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

export const COMMON_HEADERS = {
  'content-security-policy': `${NOTHING_ELSE}; script-src 'self'; style-src 'self'; font-src 'self'; connect-src 'self'; img-src data:`,
  // Not no-referrer, under which a browser may hide the origin of the console's own requests.
  'referrer-policy': 'same-origin',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

export function appPage(deployment: string): Reply {
  const { markup } = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Stallkeeper</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="console.css">
<script type="module" src="console.js"></script>
</head>
<body>
<div id="console" data-api="." data-deployment="${deployment}"></div>
<noscript>The console needs JavaScript.</noscript>
</body>
</html>`;
  return { status: 200, headers: { 'content-type': HTML }, body: markup };
}

/** A bookmark holds the secret of an earlier run. A browser that has opened this run's link has kept it. */
const FOLLOW_BOOKMARK = `const link = localStorage.getItem('${LINK_KEY}');
if (link && link !== location.pathname) location.replace(location.origin + link + location.hash);`;

export function lockedPage(): Reply {
  const hash = createHash('sha256').update(FOLLOW_BOOKMARK).digest('base64');
  return {
    status: 403,
    headers: {
      'content-type': HTML,
      'content-security-policy': `${NOTHING_ELSE}; script-src 'sha256-${hash}'`,
    },
    body: `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Stallkeeper</title>
<script>${FOLLOW_BOOKMARK}</script>
<main>
<h1>Open the console's own link</h1>
<p><code>stallkeeper console</code> prints a new one each time it starts. Once this browser has opened it, your bookmarks work again.</p>
</main>
</html>`,
  };
}

export function json(value: unknown): Reply {
  return { status: 200, headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
}

/** In the API's own form, so that the web app reads every error alike. */
export function problem(error: unknown): Reply {
  const { status, code, detail } = describe(error);
  const body = JSON.stringify({ title: STATUS_CODES[status], status, code, detail });
  return { status, headers: { 'content-type': 'application/problem+json' }, body };
}

/** A credential process's error can quote its output, and the gateway quotes a request whose signature is wrong. */
function describe(error: unknown): { status: number; code: string; detail: string } {
  if (error instanceof ApiError) {
    const detail = error.message.replace(/ It said: .*/s, '');
    return { status: error.status >= 400 ? error.status : 502, code: error.code, detail };
  }
  if (!(error instanceof ClientError)) {
    return { status: 500, code: 'failed', detail: 'The console failed. Its terminal says why.' };
  }
  const detail =
    error.code === 'no_credentials'
      ? 'There are no usable AWS credentials. Sign in again, as with "aws sso login". The terminal says more.'
      : error.message;
  return { status: error.code === 'invalid_argument' ? 400 : 502, code: error.code, detail };
}

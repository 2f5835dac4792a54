// A small product that counts the words of a text, and bills each report through AWS Marketplace.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { ApiError, StallkeeperClient, verifyWebhook, WebhookError } from 'stallkeeper/client';

const {
  STALLKEEPER_URL = 'http://127.0.0.1:4700',
  WEBHOOK_SECRET,
  HOST = '127.0.0.1',
  PORT = '3000',
} = process.env;
if (!WEBHOOK_SECRET) throw new Error('Set WEBHOOK_SECRET. A sandbox gives it in GET /sandbox/health.');

const MAX_BODY_BYTES = 1024 * 1024;
// With no action, the form posts to the address that the buyer arrived at, which holds their registration code.
const SIGN_UP_PAGE = `<!doctype html><html lang="en"><title>Acme Reports</title>
<h1>Welcome to Acme Reports</h1><form method="post"><button>Create my account</button></form>`;

const stallkeeper = new StallkeeperClient({ url: STALLKEEPER_URL });
const usage = stallkeeper.usage.recorder();

// Your database goes here. These are lost when the app stops.
/** @type {Map<string, string>} */
const customersByKey = new Map();
/** @type {Map<string, string>} */
const customersByCode = new Map();
/** @type {Set<string>} */
const handledEvents = new Set();

/** @typedef {{ url: URL, headers: import('node:http').IncomingHttpHeaders, body: Buffer }} Call */
/** @typedef {[status: number, content: string | object]} Answer */

/** @type {(call: Call) => Promise<Answer>} */
async function signUp({ url }) {
  const code = url.searchParams.get('registration');
  if (!code) return [400, { error: 'Subscribe in AWS Marketplace first.' }];
  // The id is stored before the claim, so that a second click claims for the same customer.
  const customer = customersByCode.get(code) ?? `customer-${randomUUID()}`;
  customersByCode.set(code, customer);
  try {
    await stallkeeper.subscriptions.claim(code, customer);
  } catch (error) {
    if (!(error instanceof ApiError) || !/^(registration_|already_claimed)/.test(error.code)) throw error;
    customersByCode.delete(code);
    return [400, { error: error.message }];
  }
  const apiKey = randomUUID();
  customersByKey.set(apiKey, customer);
  return [201, { customer, apiKey }];
}

/** @type {(call: Call) => Promise<Answer>} */
async function makeReport({ headers, body }) {
  const customer = customersByKey.get(headers.authorization?.replace(/^Bearer /, '') ?? '');
  if (!customer) return [401, { error: 'Send your API key as a bearer token.' }];
  const { allowed, reason, entitlements } = await stallkeeper.access(customer);
  if (!allowed) return [402, { error: 'Your subscription is not active.', reason }];

  const words = body.toString().split(/\s+/).filter(Boolean).length;
  usage.record({ customer, dimension: 'reports', quantity: 1 });
  // Reports beyond the pack are billed one by one. The figure can be a minute old.
  const prepaid = entitlements.find(({ dimension }) => dimension === 'report_pack')?.remaining;
  return [200, { words, prepaid }];
}

/** @type {(call: Call) => Promise<Answer>} */
async function takeWebhook({ headers, body }) {
  const { 'detail-type': type, detail } = verifyWebhook(body, headers, WEBHOOK_SECRET);
  const customer = detail.subscription?.customer;
  if (!customer || handledEvents.has(detail.id)) return [200, {}];
  // Events can come out of order, so this one only prompts a look at how things stand.
  const { reason } = await stallkeeper.access(customer, { fresh: true });
  console.log(`${type}: ${customer} is now ${reason}`);
  handledEvents.add(detail.id);
  return [200, {}];
}

/** @type {Record<string, (call: Call) => Promise<Answer>>} */
const ROUTES = {
  'GET /signup': async () => [200, SIGN_UP_PAGE],
  'POST /signup': signUp,
  'POST /reports': makeReport,
  'POST /webhooks': takeWebhook,
};

/** @type {(request: import('node:http').IncomingMessage) => Promise<Answer>} */
async function answer(request) {
  const url = new URL(request.url ?? '/', 'http://localhost');
  const route = ROUTES[`${request.method} ${url.pathname}`];
  if (!route) return [404, { error: 'There is no such page.' }];
  let body = Buffer.alloc(0);
  for await (const chunk of request) {
    body = Buffer.concat([body, chunk]);
    if (body.length > MAX_BODY_BYTES) return [413, { error: 'Send at most 1 MB.' }];
  }
  return route({ url, headers: request.headers, body });
}

const server = createServer(async (request, response) => {
  const [status, content] = await answer(request).catch((error) => {
    if (error instanceof WebhookError) return [401, { error: error.message }];
    console.error(error);
    return [500, { error: 'Please try again.' }];
  });
  const isPage = typeof content === 'string';
  response.writeHead(status, { 'content-type': isPage ? 'text/html' : 'application/json' });
  response.end(isPage ? content : JSON.stringify(content));
});
server.listen(Number(PORT), HOST, () => console.log(`Listening on http://${HOST}:${PORT}`));

// Usage waits in memory for up to a second, so it is sent before the process ends.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => usage.close()));

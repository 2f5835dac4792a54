/** Runs the curl and Python examples, and checks their signatures and ours against each other. */
import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { summaryQuery } from '../../../shared/api/records.ts';
import { summarize } from '../../../shared/billing/metering/explain/summary.ts';
import { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { signerFor } from '../../../shared/sdk/client/signing.ts';
import { Backend } from '../../support/backend.ts';

const KEYS = { accessKeyId: 'SELLERKEY', secretAccessKey: 'secret', sessionToken: 'a+b/c==' };
const AWKWARD = ['a b', 'a+b', 'ci:7/8', "!'()*", '~-._', '100%25', 'a&b=c?d#e', 'Müller', '東京😀'];
const CUSTOMER = AWKWARD.join(' ');

const succeeds = (command, ...args) => spawnSync(command, args).status === 0;
const python = ['/usr/bin/python3', 'python3'].find((one) => succeeds(one, '-c', 'import botocore'));
const hasCurl = succeeds('curl', '--aws-sigv4', 'aws', '--fail-with-body', '--version');
const NO_PYTHON = 'It needs Python with botocore: apt-get install python3-botocore';
const NO_CURL = 'It needs curl with --aws-sigv4: apt-get install curl';

/** Our own signature for a request that another has signed: of the same headers, at the same time. */
async function ourAuthorization({ method, url, headers }, body) {
  const [, names = ''] = /SignedHeaders=([^,]+)/.exec(headers.authorization) ?? [];
  const signed = Object.fromEntries(names.split(';').map((name) => [name, headers[name]]));
  const sign = await signerFor(new URL('https://api.example.test'), {
    credentials: { ...KEYS, sessionToken: headers['x-amz-security-token'] },
  });
  vi.setSystemTime(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));
  const ours = sign({ method, url: new URL(url, `http://${headers.host}`), headers: signed, body });
  return (await ours.finally(() => vi.useRealTimers())).authorization;
}

const backend = new Backend();
await backend.onboard(CUSTOMER);
const ROUTES = {
  'POST /v1/usage': async (_query, body) => ({ results: await backend.usage(...JSON.parse(body).events) }),
  'GET /v1/usage/summary': (query) => backend.run((ports) => summarize(ports, summaryQuery.parse(query))),
};
/** Lets a request through to the backend only if our signer agrees with its signature. */
const gateway = createServer(async (request, response) => {
  const body = (await text(request)) || undefined;
  const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
  const route = ROUTES[`${request.method} ${pathname}`];
  if (request.headers.authorization !== (await ourAuthorization(request, body))) {
    response.writeHead(403).end('{"message":"Forbidden"}');
  } else if (!route) response.writeHead(404).end();
  else response.end(JSON.stringify(await route(Object.fromEntries(searchParams), body)));
}).listen(0, '127.0.0.1');
await once(gateway, 'listening');
afterAll(() => gateway.close().closeAllConnections());

/** Gives what the example printed: the JSON of an answer, or the text of a failure. */
function run([command, script], args, more = {}) {
  const env = {
    PATH: process.env.PATH,
    LANG: 'C.UTF-8',
    STALLKEEPER_URL: `http://127.0.0.1:${gateway.address().port}/`,
    AWS_ACCESS_KEY_ID: KEYS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey,
    AWS_SESSION_TOKEN: KEYS.sessionToken,
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
    ...more,
  };
  return promisify(execFile)(command, [join('examples/signed', script), ...args], { env }).then(
    ({ stdout }) => JSON.parse(stdout),
    ({ stdout, stderr }) => `failed: ${stdout}${stderr}`,
  );
}

const CURL = ['bash', 'request.sh'];
const PYTHON = [python, 'request.py'];

describe.for([
  ['curl', CURL, !hasCurl && NO_CURL, 'requests'],
  ['Python', PYTHON, !python && NO_PYTHON, 'storage_gb'],
])('the %s example', ([, example, lack, dimension]) => {
  test('sends usage and reads it back, with the signatures that we would make', async ({ skip }) => {
    skip(Boolean(lack), lack);
    const body = JSON.stringify({ events: [{ id: dimension, customer: CUSTOMER, dimension, quantity: 3 }] });
    expect(await run(example, ['POST', '/v1/usage', body])).toEqual({
      results: [{ id: dimension, status: 'accepted' }],
    });
    const query = ['to=2026-12-19T01:00:00+01:00', `customer=${CUSTOMER}`, 'from=2026-12-18T00:00:00Z'];
    const summary = await run(example, ['GET', '/v1/usage/summary', ...query], { AWS_SESSION_TOKEN: '' });
    expect(summary).toMatchObject({
      items: expect.arrayContaining([expect.objectContaining({ dimension, accepted: '3' })]),
    });
  });

  test('fails with the refusal when its key is wrong', async ({ skip }) => {
    skip(Boolean(lack), lack);
    expect(await run(example, ['GET', '/v1/health'], { AWS_SECRET_ACCESS_KEY: 'other' })).toMatch(
      /^failed: .*Forbidden/,
    );
  });
});

test('a path that needs encoding is signed by the Python example, and refused by the one for curl', async ({
  skip,
}) => {
  skip(!python, NO_PYTHON);
  const args = ['GET', `/v1/subscriptions/${encodeURIComponent('ci:7 é')}`];
  expect(await run(PYTHON, args)).toMatch(/^failed: 404/);
  expect(await run(CURL, args)).toMatch(/^failed: .*use request\.py/);
});

test('the Python example says how to give a query', async ({ skip }) => {
  skip(!python, NO_PYTHON);
  expect(await run(PYTHON, ['GET', '/v1/access', 'tenant-1'])).toContain('NAME=VALUE');
});

test("botocore signs the client's requests as the client does", async ({ skip }) => {
  skip(!python, NO_PYTHON);
  const [requests, signatures] = [[], []];
  const fetch = async (url, { method, headers: { authorization, ...headers }, body }) => {
    requests.push({ method, url: String(url), headers, body });
    signatures.push(authorization.split('Signature=')[1]);
    return Response.json({ items: [], document: {} });
  };
  const client = new StallkeeperClient({ url: 'https://api.example.test/live', credentials: KEYS, fetch });
  for (const value of AWKWARD) {
    await client.subscriptions.get(value);
    await client.subscriptions.claim(value, value);
    await client.publications.pull(value, 'Listing');
    await Array.fromAsync(client.usage.summary({ to: new Date(0), customer: value }));
  }
  const theirs = execFileSync(python, [join(import.meta.dirname, 'botocore-sign.py')], {
    input: JSON.stringify(requests),
  });
  const byUrl = (all) => all.map((signature, at) => [requests[at].url, signature]);
  expect(signatures).toHaveLength(4 * AWKWARD.length);
  expect(byUrl(signatures)).toEqual(byUrl(JSON.parse(theirs)));
});

import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { serveConsole } from '../../../cli/console/server.ts';

const CREDENTIALS = {
  accessKeyId: 'AKIDEXAMPLE',
  secretAccessKey: 'secret-key',
  sessionToken: 'session-token',
};
const JSON_BODY = { 'content-type': 'application/json' };

/** A console in front of a gateway that lives in this process, and that `answer` plays. */
async function start({ answer = () => Response.json({ items: [] }), ...options } = {}) {
  const [sent, errors] = [[], []];
  const served = await serveConsole({
    url: 'https://api.example.test',
    port: 0,
    credentials: CREDENTIALS,
    fetch: async (url, init) => {
      sent.push({ url: String(url), ...init });
      return answer(init);
    },
    sleep: async () => {},
    onError: (error) => errors.push(error.message),
    ...options,
  });
  onTestFinished(served.close);
  const { port, origin, pathname: root } = new URL(served.url);
  // Not fetch, which sets Host and resolves the path by itself.
  async function call(path, { body, ...init } = {}) {
    const [response] = await once(request({ host: '127.0.0.1', port, path, ...init }).end(body), 'response');
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }
  return { ...served, port, origin, root, call, sent, errors };
}

describe("the console's server", () => {
  it('serves the page at its link on 127.0.0.1, with all that the page loads', async () => {
    const { url, root, call } = await start({ name: '<Billing>' });
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{48}\/$/);
    const page = await call(root);
    expect(page.body).toContain('data-deployment="&#60;Billing&#62;"');
    const policy = page.headers['content-security-policy'];
    expect(policy).toMatch(/default-src 'none'.*frame-ancestors 'none'.*connect-src 'self'/);
    expect(policy).not.toMatch(/unsafe|http|\*/);

    const style = await call(`${root}console.css`);
    const fonts = [...style.body.matchAll(/url\("?(?:\.\/)?([^")]+)/g)].map(([, name]) => name);
    expect(fonts).toHaveLength(1);
    for (const name of ['console.js', ...fonts]) expect((await call(root + name)).status).toBe(200);
    expect((await call(`${root}licenses.txt`)).body).toMatch(/SIL Open Font License.*\npreact\n.*\nuplot\n/s);
    expect(await call(root.slice(0, -1))).toMatchObject({ status: 303, headers: { location: root } });
  });

  it('gives nothing without the secret, which is new in each run', async () => {
    const [{ root, call, sent }, other] = [await start(), await start()];
    const secret = root.slice(1, -1);
    for (const start of [
      '/',
      other.root,
      `/${secret.slice(1)}/`,
      `/${secret}0/`,
      `/x/..${root}`,
      `/${root}`,
    ]) {
      for (const path of ['', 'console.js', 'v1/subscriptions']) {
        const answer = await call(start + path);
        expect(answer.status, start + path).toBe(403);
        expect(JSON.stringify(answer)).not.toContain(secret);
      }
    }
    expect(sent).toEqual([]);
  });

  it("leads to the link once from the address on the browser's command line", async () => {
    const { singleUseUrl, root, call } = await start();
    const { pathname } = new URL(singleUseUrl);
    expect(await call(pathname)).toMatchObject({ status: 303, headers: { location: root } });
    expect((await call(pathname)).status).toBe(403);
  });

  it('refuses other host names and other sites, even with the secret', async () => {
    const { root, port, origin, call, sent } = await start();
    const pause = (headers) =>
      call(`${root}v1/holds`, { method: 'POST', headers: { ...JSON_BODY, ...headers }, body: '{}' });
    for (const [headers, code] of [
      [{ host: `example.test:${port}` }, 'foreign_host'],
      [{ host: `127.0.0.1.example.test:${port}` }, 'foreign_host'],
      [{ host: '127.0.0.1' }, 'foreign_host'],
      [{ origin: 'https://example.test' }, 'cross_site'],
      [{ origin: 'http://127.0.0.1:1' }, 'cross_site'],
      [{ origin: 'null' }, 'cross_site'],
      [{ 'sec-fetch-site': 'cross-site' }, 'cross_site'],
      [{ 'sec-fetch-site': 'same-site' }, 'cross_site'],
    ]) {
      for (const answer of [await pause(headers), await call(root, { headers })]) {
        expect([answer.status, JSON.parse(answer.body).code], JSON.stringify(headers)).toEqual([403, code]);
      }
    }
    expect(sent).toEqual([]);
    expect((await pause({ origin, 'sec-fetch-site': 'same-origin' })).status).toBe(200);
    expect((await pause({ host: `localhost:${port}`, origin: `http://localhost:${port}` })).status).toBe(200);
  });

  it('signs each call anew, and passes no header either way', async () => {
    const answer = ({ headers }) =>
      Response.json({ id: 'h' }, { headers: { 'x-echo': headers.authorization } });
    const { root, call, sent } = await start({ answer });
    const headers = { ...JSON_BODY, cookie: 'a=b', authorization: 'mine' };
    const released = await call(`${root}v1/holds/a%2Fb/release`, {
      method: 'POST',
      headers,
      body: '{"note":"Ok"}',
    });
    await call(`${root}v1/subscriptions?customer=a%20b%2Bc`);

    expect(sent).toMatchObject([
      { url: 'https://api.example.test/v1/holds/a%2Fb/release', method: 'POST', body: '{"note":"Ok"}' },
      { url: 'https://api.example.test/v1/subscriptions?customer=a%20b%2Bc', method: 'GET' },
    ]);
    expect(sent[0].headers.authorization).toMatch(/^AWS4-HMAC-SHA256 Credential=AKIDEXAMPLE\/.*execute-api/);
    expect(sent[0].headers).not.toHaveProperty('cookie');
    expect(released.body).toBe('{"id":"h"}');
    expect(JSON.stringify(released)).not.toContain('AKIDEXAMPLE');
  });

  it.each([
    [
      'a gateway that quotes the request',
      { answer: ({ headers }) => Response.json({ message: JSON.stringify(headers) }, { status: 403 }) },
      [403, 'forbidden'],
    ],
    [
      'a credential process that quotes its output',
      { credentials: () => Promise.reject(new Error(`Invalid JSON: ${JSON.stringify(CREDENTIALS)}`)) },
      [502, 'no_credentials'],
    ],
  ])('keeps the words of %s for the terminal', async (_, options, expected) => {
    const { root, call, errors } = await start(options);
    const { status, body } = await call(`${root}v1/health`);
    expect([status, JSON.parse(body).code]).toEqual(expected);
    expect(body).not.toMatch(/AKIDEXAMPLE|secret-key|session-token/);
    expect(errors).toEqual([expect.stringContaining('session-token')]);
  });

  it("passes the API's own refusals on", async () => {
    const refusal = { code: 'hold_not_found', detail: 'There is no such hold.' };
    const { root, call } = await start({ answer: () => Response.json(refusal, { status: 404 }) });
    const { status, body } = await call(`${root}v1/holds`);
    expect([status, JSON.parse(body)]).toMatchObject([404, refusal]);
  });

  it('signs only well-formed calls to the routes that its pages use', async () => {
    const { root, call, sent } = await start();
    const post = (path, body = '{}', headers = JSON_BODY) =>
      call(root + path, { method: 'POST', headers, body });
    const answers = [
      await post('v1/usage'),
      await post('v1/publications'),
      await call(`${root}../package.json`),
      await call(`${root}v1/records/..`),
      await call(`${root}v1/records/%zz`),
      await post('v1/holds', '{'),
      await post('v1/holds', '{}', { 'content-type': 'text/plain' }),
      await post('v1/holds', '', { ...JSON_BODY, 'content-length': 2 ** 21 }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([404, 404, 404, 400, 400, 400, 415, 413]);
    expect(sent).toEqual([]);
  });
});

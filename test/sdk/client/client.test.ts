import { createHash, createHmac } from 'node:crypto';
import { build } from 'esbuild';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { collect } from '../../../shared/base/collections.ts';
import { ApiError, StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { cli, fileWith, publication, serve } from '../../cli/support.ts';

afterEach(() => vi.unstubAllEnvs());

async function clientOf(answer, options = {}) {
  const pauses = [];
  const { url, requests } = await serve(answer);
  const sleep = async (pause) => void pauses.push(pause);
  return { requests, pauses, ...new StallkeeperClient({ url, sleep, ...options }) };
}

function useProfile() {
  const profile =
    '[seller]\naws_access_key_id=SELLERKEY\naws_secret_access_key=secret\naws_session_token=token\n';
  vi.stubEnv('AWS_SHARED_CREDENTIALS_FILE', fileWith('credentials', profile));
  vi.stubEnv('AWS_CONFIG_FILE', fileWith('config', ''));
}

describe('retries', () => {
  it('send the same id again after a lost reply, a 503 and throttling, with growing pauses', async () => {
    const answers = [
      'drop',
      [503, ''],
      [429, { message: 'Too Many Requests' }],
      [202, publication('queued')],
    ];
    const { publications, requests, pauses } = await clientOf((_, count) => answers[count - 1]);
    expect(await publications.publish({ document: {} })).toMatchObject({ status: 'queued' });
    expect(requests.map(({ body }) => body)).toEqual(Array(4).fill(requests[0].body));
    expect(JSON.parse(requests[0].body).id).toMatch(/^pub_\w{24}$/);
    expect(pauses[2]).toBeGreaterThan(pauses[0]);
  });

  it.each([
    [[409, { code: 'publication_conflict', detail: 'Used.' }], 'publication_conflict', 1],
    [[429, { code: 'too_many_publications', detail: 'Wait.' }], 'too_many_publications', 1],
    [[403, { message: 'Forbidden' }], 'forbidden', 1],
    [[404, { message: 'Not Found' }], 'route_not_found', 1],
    [[200, '<html>'], 'unexpected_answer', 1],
    [[307, '', { location: '/elsewhere' }], 'unexpected_answer', 1],
    [[502, '<html>'], 'unavailable', 5],
  ])('turn %j into %s after %i', async (answer, code, attempts) => {
    const { publications, requests } = await clientOf(() => answer);
    const error = await publications.get('p1').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ApiError);
    expect([error.status, error.code, requests.length]).toEqual([answer[0], code, attempts]);
  });

  it('let a wait outlast an outage, but not an endless one', async () => {
    const onTrouble = vi.fn();
    const back = await clientOf((_, count) => (count < 20 ? 'drop' : [200, publication('succeeded')]));
    expect(await back.publications.wait('p1', { onTrouble })).toMatchObject({ status: 'succeeded' });
    expect(onTrouble).toHaveBeenCalledOnce();
    const gone = await clientOf(() => 'drop', { maxAttempts: 1 });
    await expect(gone.publications.wait('p1')).rejects.toMatchObject({ code: 'unreachable' });
  });
});

it('ends a wait at its deadline', async () => {
  const { publications } = await clientOf(() => [200, publication('submitted')]);
  expect(await publications.wait('p1', { deadline: 1 })).toMatchObject({ status: 'submitted' });
});

it('reads through empty pages, and refuses a list that goes in circles', async () => {
  const pages = { null: { items: [1], cursor: 'a' }, a: { items: [], cursor: 'b' }, b: { items: [2] } };
  const { catalog, requests } = await clientOf(({ query }) => [200, pages[query.get('cursor')]]);
  expect(await collect(catalog.entities({ type: 'Offer', shared: true }))).toEqual([1, 2]);
  expect(String(requests[2].query)).toBe('type=Offer&shared=true&cursor=b');
  pages.b.cursor = 'a';
  await expect(collect(catalog.changeSets())).rejects.toMatchObject({ code: 'unexpected_answer' });
});

describe('signing', () => {
  it('is left out on loopback, where no credentials are read', async () => {
    const credentials = vi.fn();
    const { catalog, requests } = await clientOf(() => [200, { tags: {} }], { credentials });
    await catalog.tags('prod-1');
    expect(credentials).not.toHaveBeenCalled();
    expect(requests[0].headers.authorization).toBeUndefined();
  });

  it("follows SigV4 with the profile's keys, for a path and a query that need escapes", async () => {
    useProfile();
    vi.stubEnv('AWS_ACCESS_KEY_ID', undefined);
    const fetch = vi.fn(async () => Response.json({ document: {} }));
    const { publications } = new StallkeeperClient({
      url: 'https://api.example.test/live/',
      profile: 'seller',
      fetch,
    });
    await publications.pull('a b/c');
    await publications.cancel('ci:7');
    await publications.plan({ title: 'é' });

    const hash = (text) => createHash('sha256').update(text).digest('hex');
    const lines = [
      'GET\n/live/v1/documents\nid=a%20b%2Fc',
      'POST\n/live/v1/publications/ci%253A7/cancel\n',
      'POST\n/live/v1/plans\n',
    ];
    expect(fetch.mock.calls[0][0].search).toBe('?id=a%20b%2Fc');
    for (const [index, [, { headers, body = '' }]] of fetch.mock.calls.entries()) {
      const { authorization, ...signed } = headers;
      const names = Object.keys(signed).sort();
      const listed = names.map((name) => `${name}:${signed[name]}\n`).join('');
      const canonical = [lines[index], listed, names.join(';'), hash(body)].join('\n');
      const scope = [signed['x-amz-date'].slice(0, 8), 'us-east-1', 'execute-api', 'aws4_request'];
      const toSign = ['AWS4-HMAC-SHA256', signed['x-amz-date'], scope.join('/'), hash(canonical)].join('\n');
      const signature = [...scope, toSign].reduce(
        (key, part) => createHmac('sha256', key).update(part).digest(),
        'AWS4secret',
      );
      expect(signed).toMatchObject({ host: 'api.example.test', 'x-amz-security-token': 'token' });
      expect(authorization).toBe(
        `AWS4-HMAC-SHA256 Credential=SELLERKEY/${scope.join('/')}, SignedHeaders=${names.join(';')}, Signature=${signature.toString('hex')}`,
      );
    }
  });

  it('says how to get credentials, and sends nothing without them', async () => {
    const fetch = vi.fn();
    const credentials = () => Promise.reject(new Error('Expired.'));
    const { catalog } = new StallkeeperClient({ url: 'https://api.example.test', credentials, fetch });
    await expect(catalog.tags('prod-1')).rejects.toThrow(/aws sso login.*Expired/);
    expect(fetch).not.toHaveBeenCalled();
  });

  it.each([
    'http://api.example.test',
    'http://127.0.0.1.example.test',
    '127.0.0.1:4700',
    'https://a:b@api.example.test',
  ])('refuses the URL %s', (url) => expect(() => new StallkeeperClient({ url })).toThrow(/ApiUrl/));
});

describe('finding a stack', () => {
  const stackWith = (outputs) => {
    const members = Object.entries(outputs).map(
      ([key, value]) => `<member><OutputKey>${key}</OutputKey><OutputValue>${value}</OutputValue></member>`,
    );
    const stack = `<Stacks><member><Outputs>${members.join('')}</Outputs></member></Stacks>`;
    return [
      200,
      `<DescribeStacksResponse><DescribeStacksResult>${stack}</DescribeStacksResult></DescribeStacksResponse>`,
    ];
  };
  const refusal = (code, message) => [
    400,
    `<ErrorResponse><Error><Code>${code}</Code><Message>${message}</Message></Error></ErrorResponse>`,
  ];
  async function cloudFormation(answer) {
    const { url, requests } = await serve(() => answer);
    vi.stubEnv('AWS_ENDPOINT_URL', url);
    return requests;
  }

  it('goes by name, profile and Region, and by us-east-1 whatever the environment says', async () => {
    useProfile();
    vi.stubEnv('AWS_REGION', 'eu-west-1');
    const api = await serve(() => [200, { items: [] }]);
    const requests = await cloudFormation(stackWith({ ApiUrl: api.url, PublishQueueUrl: 'q' }));
    expect((await cli(['publications', '--json'])).json).toEqual({ items: [] });
    vi.stubEnv('STALLKEEPER_URL', api.url);
    await cli(['publications']);
    vi.stubEnv('AWS_ACCESS_KEY_ID', undefined);
    await cli(['publications', '--stack', 'Other', '--profile', 'seller', '--region', 'us-west-2']);
    expect(api.requests).toHaveLength(3);
    expect(requests.map(({ body, headers }) => `${body} ${headers.authorization}`)).toEqual([
      expect.stringMatching(/StackName=Stallkeeper\b.*Credential=test\/\d+\/us-east-1\//),
      expect.stringMatching(/StackName=Other\b.*Credential=SELLERKEY\/\d+\/us-west-2\//),
    ]);
  });

  it.each([
    [
      refusal('ValidationError', 'Stack with id Stallkeeper does not exist'),
      'no stack "Stallkeeper" in us-east-1',
    ],
    [refusal('AccessDenied', 'No.'), 'cloudformation:DescribeStacks'],
    [refusal('ExpiredToken', 'Expired.'), 'aws sso login'],
    [stackWith({ Other: 'x' }), 'not the data stack'],
    [stackWith({ ApiUrl: 'http://127.0.0.1:9' }), 'Publishing is off'],
  ])('gives the mend (%#)', async (answer, mend) => {
    await cloudFormation(answer);
    expect(await cli(['entities'])).toMatchObject({ code: 1, stderr: expect.stringContaining(mend) });
  });
});

it('loads neither CDK nor the backend', async () => {
  const { metafile } = await build({
    entryPoints: ['shared/sdk/client/index.ts'],
    bundle: true,
    packages: 'external',
    platform: 'node',
    write: false,
    metafile: true,
  });
  const imported = Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  expect(imported).toContain('shared/sdk/client/transport.ts');
  expect(
    imported.filter((path) => /cdk|constructs|^infra|^sandbox|^shared\/(publishing|store)/.test(path)),
  ).toEqual([]);
});

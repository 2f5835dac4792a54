import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { cli, fileWith, publication, scratchFolder, serve } from './support.ts';

const MAIN = join(import.meta.dirname, '../../cli/main.ts');
const offerChange = (date) => `ChangeSet:
  - ChangeType: UpdateAvailability
    Entity: { Type: Offer@1.0, Identifier: offer-1 }
    DetailsDocument:
      AvailabilityEndDate: ${date}
`;
const PLAN = {
  changes: [
    { path: 'title', before: 'Old', after: 'New' },
    { path: 'accounts', before: ['a', 'b'], after: ['a', 'c'] },
    { path: 'tags.team', after: 'search' },
  ],
  steps: [{ summary: 'Update the offer', request: { ChangeSet: [] }, needs: [] }],
  basis: { 'offer-1': '4' },
  problems: [],
  entities: [],
};

/** A deployment that gives this plan, and these states of the publication in turn. */
async function deployment(plan = {}, states = [publication('queued')]) {
  const { url, requests } = await serve(({ path }) =>
    path === '/v1/plans'
      ? [200, { ...PLAN, ...plan }]
      : [200, states.length > 1 ? states.shift() : states[0]],
  );
  const file = fileWith('offer.yaml', offerChange('2099-01-31'));
  return {
    file,
    run: (command, flags = [], options = {}) => cli([command, file, '--url', url, ...flags], options),
    submitted: () =>
      requests.filter(({ path }) => path === '/v1/publications').map(({ body }) => JSON.parse(body)),
  };
}

describe('validate', () => {
  it('reports every file, whether or not the one before can be read', async () => {
    const files = [
      'missing.yaml',
      fileWith('broken.json', '{\n"a": }}'),
      fileWith('bad.yaml', offerChange('soon')),
    ];
    const { code, stdout } = await cli(['validate', ...files]);
    expect(code).toBe(1);
    expect(stdout).toContain('missing.yaml: error: There is no such file');
    expect(stdout).toContain('broken.json:2: error: ');
    expect(stdout).toContain('bad.yaml:5: error: ChangeSet[0].DetailsDocument.AvailabilityEndDate: ');
  });

  it('exits 0 on warnings', async () => {
    const { code, json } = await cli(['validate', fileWith('old.yaml', offerChange('2020-01-31')), '--json']);
    expect([code, json.valid]).toEqual([0, true]);
    expect(json.problems).toContainEqual(expect.objectContaining({ severity: 'warning', line: 5 }));
  });

  it('takes a configuration, under any name', async () => {
    const config = (dimension) =>
      fileWith('prod.yaml', `products: [{ name: a, productCode: a, dimensions: { calls: ${dimension} } }]`);
    expect(await cli(['validate', config('{ per: 10 }')])).toMatchObject({ code: 0 });
    expect(await cli(['validate', config('{ holdAbov: 10 }')])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('Did you mean "holdAbove"'),
    });
  });

  it("gives each of a configuration's faults at its line", async () => {
    const lines = [
      'products:',
      '  - name: a',
      '    productCode: a',
      '    holdSpikes: many',
      'branding:',
      '  color: red',
    ];
    const { json } = await cli(['validate', fileWith('prod.yaml', lines.join('\n')), '--json']);
    expect(json.problems).toMatchObject([
      { line: 4, message: expect.stringContaining('products[0].holdSpikes must be') },
      { line: 6, message: expect.stringContaining('branding.color must be') },
    ]);
  });

  it('knows a configuration by its name when its products are misspelt', async () => {
    const { stdout } = await cli(['validate', fileWith('staging.config.yaml', 'product: []')]);
    expect(stdout).toContain('Did you mean "products"?');
  });

  it('warns of a webhook that a deployment would refuse', async () => {
    const text = 'products: []\nnotifications:\n  webhooks:\n    - url: http://127.0.0.1:3000';
    expect(await cli(['validate', fileWith('prod.yaml', text)])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('prod.yaml:4: warning: notifications.webhooks[0].url works only'),
    });
  });

  it('compares a listing with the configuration in the current folder', async () => {
    const cwd = scratchFolder();
    const product = { name: 'a', productCode: 'a', productId: 'prod-1', dimensions: { forgotten: {} } };
    fileWith('stallkeeper.config.json', JSON.stringify({ products: [product] }), cwd);
    fileWith('saas.yaml', 'kind: Listing\ntype: saas\nid: prod-1\ndimensions: []\n', cwd);
    const launched = promisify(execFile)(process.execPath, [MAIN, 'validate', 'saas.yaml'], { cwd });
    expect((await launched).stdout).toContain(
      'saas.yaml:4: warning: dimensions: The configuration meters "forgotten"',
    );
  });
});

it('plan shows a diff and the steps', async () => {
  const { run } = await deployment();
  expect((await run('plan')).stdout).toBe(`Changes:
  ~ title: Old -> New
  ~ accounts:
        - a
      - - b
      + - c
  + tags.team: search

Steps, in order:
  1. Update the offer
`);
  expect((await run('plan', ['--json'])).json).toEqual(PLAN);
});

describe('apply', () => {
  it.each([undefined, '', '\n', 'no\n'])('submits nothing on the answer %j', async (typed) => {
    const { run, submitted } = await deployment();
    expect(await run('apply', ['--json'], { typed })).toMatchObject({
      code: 1,
      json: { error: { code: 'not_confirmed' } },
    });
    expect(submitted()).toEqual([]);
  });

  it('submits what was planned on a yes', async () => {
    const { run, submitted } = await deployment();
    const { code, stderr } = await run('apply', ['--id', 'p1'], { typed: 'y\n' });
    expect([code, stderr]).toEqual([0, expect.stringMatching(/Old -> New.*\[y\/N\].*not finished/s)]);
    expect(submitted()).toMatchObject([{ id: 'p1', basis: PLAN.basis, allow: [] }]);
  });

  it('needs the flag of each guard', async () => {
    const { run, submitted } = await deployment({
      steps: [{ summary: 's', needs: ['price-changes', 'restrictions'] }],
    });
    const refused = await run('apply', ['--yes', '--allow-restrictions']);
    expect([refused.code, refused.stderr]).toEqual([
      1,
      expect.stringContaining('pass --allow-price-changes.'),
    ]);
    await run('apply', ['--yes', '--allow-restrictions', '--allow-price-changes']);
    expect(submitted()).toMatchObject([{ allow: ['price-changes', 'restrictions'] }]);
  });

  it('exits 0 with nothing to do, and 1 when an error is why there are no steps', async () => {
    const settled = await deployment({ changes: [], steps: [] });
    expect(await settled.run('apply')).toMatchObject({ code: 0, stdout: 'Nothing to do.\n' });
    const problems = [{ severity: 'error', path: 'ChangeSet[0].Entity', message: 'Gone.' }];
    const blocked = await deployment({ steps: [], problems });
    expect(await blocked.run('apply', ['--yes'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('offer.yaml:3: error'),
    });
    expect((await blocked.run('plan')).code).toBe(1);
    expect([...settled.submitted(), ...blocked.submitted()]).toEqual([]);
  });

  it.each([
    ['succeeded', 0],
    ['validated', 0],
    ['failed', 1],
    ['cancelled', 1],
  ])('--wait exits on %s with %i', async (status, code) => {
    const waiting = publication('submitted', { waitingOn: 'Change set cs1.' });
    const { run } = await deployment({}, [publication('queued'), waiting, publication(status)]);
    expect(await run('apply', ['--yes', '--wait', '--json'])).toMatchObject({
      code,
      json: { status },
      stderr: expect.stringContaining('Waiting on: Change set cs1.'),
    });
  });
});

it('pull overwrites only with --force', async () => {
  const { url } = await serve(() => [200, { document: { kind: 'Listing', price: '0.10' } }]);
  const file = fileWith('acme.yaml', 'mine');
  const pull = (...flags) => cli(['pull', 'prod-1', '--url', url, '--out', file, ...flags]);
  expect([(await pull()).code, readFileSync(file, 'utf8')]).toEqual([1, 'mine']);
  expect([(await pull('--force')).code, readFileSync(file, 'utf8')]).toEqual([
    0,
    'kind: Listing\nprice: "0.10"\n',
  ]);
});

it('entities goes on past a type that the account is refused, unless it was asked for', async () => {
  const { url } = await serve(({ query }) =>
    query.get('type') === 'AmiProduct'
      ? [422, { code: 'catalog_refused', detail: 'No.' }]
      : [
          200,
          { items: query.get('type') === 'Offer' ? [{ id: 'offer-1', type: 'Offer', name: '名前' }] : [] },
        ],
  );
  expect(await cli(['entities', '--url', url])).toMatchObject({
    code: 0,
    stdout: 'ID       TYPE   VISIBILITY  MODIFIED  NAME\noffer-1  Offer  -           -         名前\n',
    stderr: 'warning: AmiProduct is left out. No.\n',
  });
  expect((await cli(['entities', '--url', url, '--type', 'AmiProduct'])).code).toBe(1);
});

it('lets no control character reach the terminal, and keeps JSON exact', async () => {
  const text = 'a\u001b[2J\u009b\r\u0007\u202eb';
  const item = publication('failed', { waitingOn: text, errors: [{ code: text, message: text }] });
  const { url } = await serve(({ path }) =>
    path.endsWith('cancel')
      ? [409, { code: 'x', detail: text }]
      : [200, { ...item, items: [item], document: { text } }],
  );
  const calls = [
    ['publications'],
    ['publications', 'wait', 'p1'],
    ['publications', 'cancel', 'p1'],
    ['pull', 'p'],
    ['plan', text],
  ];
  for (const args of [...calls, ...calls.map((call) => [...call, '--json'])]) {
    const { stdout, stderr } = await cli([...args, '--url', url]);
    expect(stdout + stderr).toMatch(/\\(u001b|e)/);
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  }
  expect((await cli(['publications', 'p1', '--url', url, '--json'])).json).toMatchObject(item);
});

it.each([
  'aply',
  'validate',
  'apply a.yaml --id a/b',
  'publications --status done',
  'publications --limit 0',
  'publications --url nowhere',
  'publications .. --url http://127.0.0.1:9',
  'entities --url http://127.0.0.1:9 --stack A',
  'tags set prod-1 team',
])('exits 2 on "%s"', async (line) => {
  expect(await cli(line.split(' '))).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('error: '),
  });
});

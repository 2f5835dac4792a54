import { mkdirSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Refusal, statusOf } from '../../shared/base/refusal.ts';
import { acceptPublication, findPublication } from '../../shared/publishing/pipeline/intake.ts';
import { previewPlan } from '../../shared/publishing/pipeline/planning.ts';
import { publicationViewOf } from '../../shared/publishing/pipeline/view.ts';
import { inUs, Seller } from '../publishing/targets/retail/seller.ts';
import { describing, Publisher } from '../support/publisher.ts';
import { cli, fileWith, scratchFolder } from './support.ts';

const listing = (sku, name = 'Key', more = {}) => ({
  ...inUs({ item_name: [{ value: name }], ...more }),
  sku,
});

/** A folder, and the command with the real pipeline behind its calls. `fault` may answer a call first. */
function project(backend, count = 0) {
  const folder = scratchFolder();
  const run = {
    folder,
    stored: new Set(),
    write: (name, document) => fileWith(name, JSON.stringify(document), folder),
    apply: (flags = ['--yes'], options = {}) =>
      cli(['apply', folder, '--url', 'http://127.0.0.1:9', '--json', ...flags], options),
    plan: (...flags) => cli(['plan', folder, '--url', 'http://127.0.0.1:9', ...flags]),
    names: () => backend.amazon.listings.map(({ attributes }) => attributes.item_name[0].value),
  };
  for (let index = 0; index < count; index++) run.write(`${index}.json`, listing(`SKU-${index}`));

  async function route(ports, path, body) {
    if (path === '/v1/plans') return previewPlan(ports, body.document);
    if (!body) return publicationViewOf(ports.table, await findPublication(ports, path.split('/').at(-1)));
    const publication = await acceptPublication(ports, body, 'refuse');
    run.stored.add(publication.id);
    return publicationViewOf(ports.table, publication);
  }
  let previous = Promise.resolve();
  vi.stubGlobal('fetch', ({ pathname }, request) => {
    const body = request.body && JSON.parse(request.body);
    previous = previous
      .then(async () => {
        await run.fault?.(pathname, body);
        return Response.json(await backend.run((ports) => route(ports, pathname, body)));
      })
      .catch(({ code, message }) => Response.json({ code, detail: message }, { status: statusOf(code) }));
    return previous;
  });
  onTestFinished(() => vi.unstubAllGlobals());
  return run;
}

it('plans a small folder, asks once, and has nothing to do the second time', async () => {
  const seller = new Seller();
  const { folder, write, apply, stored } = project(seller, 1);
  mkdirSync(join(folder, 'more'));
  symlinkSync(folder, join(folder, 'more/loop'));
  write('more/b.YML', listing('B'));
  for (const name of ['.hidden.json', 'notes.md', 'stallkeeper.config.json']) write(name, {});

  const declined = await apply([], { typed: 'n\n' });
  expect(declined.stderr).toMatch(/Create SKU-0 in US.*Create B in US.*Apply 2 files of 2\?/s);
  expect([declined.code, stored.size]).toEqual([1, 0]);
  const first = await apply([], { typed: 'y\n' });
  expect([first.code, first.json.counts]).toEqual([0, { queued: 2 }]);
  expect((await apply([])).json).toEqual(first.json);
  await seller.advance(10);
  expect((await apply([])).json.counts).toEqual({ unchanged: 2 });
  expect([stored.size, seller.amazon.submissions.length]).toEqual([2, 2]);

  seller.inUs('edits', { sku: 'B', attributes: { item_name: [{ value: 'Edited' }] } });
  expect((await apply()).json.counts).toEqual({ unchanged: 1, queued: 1 });
});

it.each([1, 21])('applies a file that is changed back, even while busy, among %i', async (count) => {
  const seller = new Seller();
  const { write, apply, names } = project(seller, count);
  for (const name of ['Key', 'Lock', 'Key', 'Lock', 'Door', 'Key']) {
    write('0.json', listing('SKU-0', name));
    expect((await apply()).code).toBe(0);
  }
  await seller.advance(60);
  expect(names()).toEqual(Array(count).fill('Key'));
  expect(seller.amazon.submissions).toHaveLength(count + 5);
});

it('goes on after an interruption and a full pipeline, and sends each listing once', async () => {
  const seller = new Seller();
  const run = project(seller, 30);
  run.fault = (_, body) => {
    if (body && run.stored.size >= 12) throw new Refusal('publishing_off', 'It is off.');
  };
  const broken = await run.apply();
  expect([broken.code, broken.json.counts]).toEqual([1, { queued: 12, unsent: 18 }]);
  expect(broken.stderr).toContain('Run the same command again');

  let refusals = 3;
  run.fault = async (_, body) => {
    if (body && !run.stored.has(body.id) && refusals-- > 0)
      throw new Refusal('too_many_publications', 'Full.');
    if (!body && run.stored.size === 30) await seller.advance(1);
  };
  const resumed = await run.apply(['--yes', '--wait']);
  expect([resumed.code, resumed.json.counts]).toEqual([0, { succeeded: 30 }]);
  const calls = seller.calls.length;
  expect((await run.apply()).json.counts).toEqual({ unchanged: 30 });
  expect([run.stored.size, seller.amazon.submissions.length, seller.calls.length]).toEqual([30, 30, calls]);
  expect((await run.apply(['--yes', '--id', 'again'])).json.counts).toEqual({ queued: 30 });
});

it('names the file that failed, and tries only that one again', async () => {
  const seller = new Seller();
  const run = project(seller, 21);
  await run.apply();
  await seller.advance(10);
  const purchasable_offer = [{ currency: 'USD', our_price: [{ schedule: [{ value_with_tax: 1 }] }] }];
  const file = run.write('7.json', listing('SKU-7', 'Key', { purchasable_offer }));
  run.fault = (_, body) => !body && run.stored.size > 21 && seller.advance(1);
  const { code, json } = await run.apply(['--yes', '--wait']);
  expect([code, json.counts]).toEqual([1, { unchanged: 20, failed: 1 }]);
  expect(json.items.find((item) => item.file === file).errors).toMatchObject([{ code: 'not_allowed' }]);
  const allowed = await run.apply(['--yes', '--wait', '--allow-price-changes']);
  expect([allowed.code, allowed.json.counts]).toEqual([0, { unchanged: 20, succeeded: 1 }]);
});

it('carries out StartChangeSet requests in order of path, and once even if a file is moved', async () => {
  const backend = new Publisher();
  const { folder, write, apply, plan } = project(backend);
  for (const name of ['b', 'a']) write(`${name}.json`, describing(name));
  expect((await plan()).stdout).toContain('2 to apply');
  const { json } = await apply();
  await backend.advance(20);
  expect((await plan()).stdout).toBe('2 files: 0 to apply, 2 unchanged, 0 with errors.\n');
  renameSync(join(folder, 'a.json'), join(folder, 'c.json'));
  expect((await apply()).json.counts).toEqual({ unchanged: 2 });
  expect(backend.published.map(({ detail }) => detail.publication.id)).toEqual(
    json.items.map(({ id }) => id),
  );
  expect(backend.started()).toHaveLength(2);
});

it.each([
  ['no documents', {}, 'holds no file'],
  ['an invalid file', { 'a.json': listing('A'), 'b.json': listing('..') }, 'b.json:1: error: sku'],
  ['a SKU twice', { 'a.json': listing('A'), 'b.json': listing('A') }, 'a.json describes retail:US:A too'],
  ['a plan with errors', { 'a.json': listing('A'), 'b.json': listing('B', 'x'.repeat(201)) }, '90225'],
])('submits nothing from a folder with %s', async (_, files, message) => {
  const { write, apply, stored } = project(new Seller());
  for (const [name, document] of Object.entries(files)) write(name, document);
  const { code, json } = await apply();
  expect([code, json.error.message, stored.size]).toEqual([1, expect.stringContaining(message), 0]);
});

it('plans every file of a folder, however large, and stores nothing', async () => {
  const seller = new Seller();
  const run = project(seller, 21);
  await run.apply();
  await seller.advance(10);
  run.stored.clear();
  run.write('3.json', listing('SKU-3', 'Lock'));
  const changed = await run.plan();
  expect([changed.code, changed.stdout]).toEqual([
    0,
    expect.stringMatching(
      /3\.json:\n.*Change item_name of SKU-3.*21 files: 1 to apply, 20 unchanged, 0 with errors/s,
    ),
  ]);
  const file = run.write('4.json', listing('SKU-4', 'x'.repeat(201)));
  const { code, json } = await run.plan('--json');
  expect([code, json.items.length, run.stored.size]).toEqual([1, 21, 0]);
  expect(json.items.find((item) => item.file === file).problems).toMatchObject([{ severity: 'error' }]);
  expect((await run.plan('--ami', 'ami-00000001')).stderr).toContain('not a folder');
});

it('validates the files that applying the folder would take, and finds a SKU that comes twice', async () => {
  const { folder, write } = project(new Seller(), 2);
  const validate = () => cli(['validate', folder]);
  write('.hidden.json', {});
  expect(await validate()).toMatchObject({ code: 0, stdout: 'Checked 2 files: 0 errors, 0 warnings.\n' });
  write('copy.json', listing('SKU-1'));
  write('dots.json', listing('..'));
  expect(await validate()).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /dots.json:1: error: sku.*describes retail:US:SKU-1 too.*4 files: 2 errors/s,
    ),
  });
  expect((await cli(['validate', scratchFolder()])).code).toBe(1);
});

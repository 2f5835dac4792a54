import { readFileSync } from 'node:fs';
import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { afterAll, expect, test } from 'vitest';
import { openShop } from '../support/sandbox.ts';
import { cli, fileWith, scratchFolder } from './support.ts';

// One story on one sandbox, so each test goes on from the one before.
const shop = await openShop();
afterAll(shop.stop);
const { awsEndpoint, usageQueueUrl } = await shop.get('/sandbox/health');
const sqs = new SQSClient({
  endpoint: awsEndpoint,
  region: 'us-east-1',
  useQueueUrlAsEndpoint: false,
  credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
});
const run = (line, ...more) => cli([...line.split(' '), ...more, '--url', shop.url]);
const json = async (line, ...more) => (await run(line, ...more, '--json')).json;
const checks = async () => Object.fromEntries((await json('doctor')).checks.map((it) => [it.name, it]));
const skipThenFlush = async (minutes) => {
  await shop.advance(minutes, { skipSchedules: true });
  await shop.advance(7);
};
const claim = async (token, customer) => {
  const code = new URL((await shop.register(token)).headers.get('location')).searchParams.get('registration');
  return cli(['subscriptions', 'claim', '--url', shop.url, '--', code, customer]);
};

test('a new deployment passes, and says why it skips what it cannot know', async () => {
  const { code, stdout } = await run('doctor');
  expect(stdout).toMatch(/^ok +register-page/m);
  expect(stdout).toMatch(/^skip +listing \(acme\) .*publishing.catalog is off/m);
  expect(stdout).toMatch(/^skip +flush +No flush has finished yet/m);
  expect(code).toBe(0);
});

test('subscriptions are claimed, adopted, listed and shown', async () => {
  const { token } = await shop.control('purchases', { product: 'acme' });
  expect((await claim(token, 'tenant-1')).stdout).toMatch(/Customer: +tenant-1/);
  const { accountId, licenseArn } = await shop.control('purchases', { product: 'exact' });
  const adopted = await json(
    `subscriptions adopt --product exact --account-id ${accountId} --license-arn ${licenseArn} --customer old --bill-from 2026-12-18T11:00+01:00`,
  );
  expect(adopted).toMatchObject({ customer: 'old', billFrom: '2026-12-18T10:00:00Z' });
  expect((await json('subscriptions --customer old')).items).toMatchObject([{ id: adopted.id }]);
  expect((await json('subscriptions --agreement agmt-unknown')).items).toEqual([]);
  expect((await json('subscriptions old')).items).toMatchObject([{ id: adopted.id }]);
  expect((await run('subscriptions list')).stdout.trim().split('\n')).toHaveLength(3);
  expect((await run('subscriptions', adopted.id)).stdout).toContain(licenseArn);
  expect((await run('subscriptions history tenant-1')).stdout).toMatch(
    /Z +acme +Your app claimed the buyer as tenant-1/,
  );
  expect((await run('overview')).stdout).toMatch(
    /^This month: +nothing$.*^Customers: +2, .*^ {2}tenant-1 +active/ms,
  );
  expect(await run('subscriptions show sub_absent')).toMatchObject({ code: 1 });
});

test('usage send counts a repeat once, and gives the reason for a rejection', async () => {
  const line = 'usage send tenant-1 requests 2500 --id first --tag team=search';
  expect((await run(line)).stdout).toBe('Accepted first: 2500 requests for tenant-1.\n');
  expect((await json(line)).results).toEqual([{ id: 'first', status: 'duplicate' }]);
  for (const seats of [3, 5])
    await run(`usage send --customer tenant-1 --dimension seats --quantity ${seats}`);
  expect(await run('usage send nobody requests 1 --json')).toMatchObject({
    code: 1,
    json: { error: { code: 'unknown_customer' }, results: [{ status: 'rejected' }] },
  });
  expect((await run('usage summary tenant-1')).stdout).toMatch(
    /requests: 2500 pending. Its hour is still open/,
  );
});

test.each([
  ['usage send tenant-1 requests', 'Give a customer, a dimension and a quantity'],
  ['usage send a b 1 --timestamp 2026-12-18T10:00', 'It has no zone'],
  ['usage send a b 1 --tag team', 'joined by ='],
  ['usage summary --month 2026-13', 'such as 2026-12'],
  ['usage summary --from 2026-12-18 --to 2026-12-18', 'earlier than --to'],
  ['records resolve x forget --note n', 'mark-billed, rebill, write-off'],
  ['usage send a b 1 --key k', 'in place of a quantity'],
  ['usage void e1', 'Add --note'],
  ['usage void e1 --customer tenant-1 --dry-run', 'Give either ids'],
  ['usage void --customer tenant-1 --month 2026-12 --dry-run', 'Give all of'],
  ['holds pause --note n', 'either a customer or --all'],
  ['holds release x', '--note'],
  ['subscriptions reassign x y', '--note'],
  ['subscriptions conversion x --note y', '--from'],
  ['subscriptions entitlements x --from 2026-12-01 --note n', 'or --no-contract'],
  ['refunds create x --amount 0 --note n', 'above zero'],
  ['refunds create x --reason OTHER --note n', 'Give --amount'],
  ['revenue --by week', 'customer, product'],
  ['redrive usages', 'usage, seal, lifecycle'],
])('%s is a wrong call', async (line, mend) => {
  expect(await run(line)).toMatchObject({ code: 2, stderr: expect.stringContaining(mend) });
});

test.each([
  'usage send tenant1 requests 1',
  'usage summary tenant1',
  'usage void --customer tenant1 --dimension requests --month 2026-12 --dry-run',
  'subscriptions --customer tenant1',
  'subscriptions tenant1',
  'records tenant1',
  'records --customer tenant1',
  'records explain tenant1',
  'access tenant1',
  'holds tenant1',
  'holds pause tenant1 --note n',
  'revenue tenant1',
  'invoices tenant1',
  'refunds create tenant1 --note n',
  'report --customer tenant1',
])('%s names the nearest customer', async (line) => {
  expect(await run(line, '--json')).toMatchObject({
    code: 1,
    json: {
      error: { code: 'unknown_customer', message: expect.stringContaining('The nearest is "tenant-1"') },
    },
  });
});

test.each([
  ['records explain tenant-1 --dimension reqests', 'The nearest is "requests"'],
  ['records --dimension reqests', 'The nearest is "requests"'],
  ['records --subscription sub_absent', 'There is no subscription'],
  ['usage summary --subscription sub_absent', 'There is no subscription'],
  ['refunds --subscription sub_absent', 'There is no subscription'],
])('%s is an error, and not an empty answer', async (line, message) => {
  expect(await run(line)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test('a dimension that a customer has not used costs them nothing', async () => {
  expect((await run('records explain tenant-1 --dimension storage_gb')).stdout).toContain('pays nothing');
});

test('an import names the nearest customer too', async () => {
  const file = fileWith('usage.csv', 'id,customer,dimension,quantity\nx,tenant1,requests,1\n');
  expect((await run('usage import', file)).stderr).toMatch(
    /:2: unknown_customer: .*The nearest is "tenant-1"/,
  );
});

test('plan says that publishing is off', async () => {
  expect((await json('plan examples/listings/saas.yaml')).error.code).toBe('publishing_off');
});

test('records explain follows a bill through its fractions to its events', async () => {
  await shop.onboard('pack', { product: 'contract', entitlements: { call_pack: 100, seat_pack: 1 } });
  await run('usage send pack calls 130');
  await skipThenFlush(75);
  await run('usage send tenant-1 requests 700 --id second');
  await skipThenFlush(53);

  const bill = await json('records explain tenant-1 --month 2026-12 --dimension requests');
  expect(bill.charges).toMatchObject([{ quantity: '3', amount: '3000', records: 2 }]);
  expect(bill.records.map(({ events }) => events.map(({ id }) => id))).toEqual([['first'], ['second']]);
  const { stdout } = await run('records explain', bill.records[1].id);
  expect(stdout).toMatch(
    /\+ +500 +left over.*\n.*\+ +700 +used in.*\n.*- +200 +carried.*\n.*= 1000 .*1 billed unit of 1000/,
  );

  const short = (await run('records explain tenant-1')).stdout;
  expect(short).toMatch(
    /^From the start until now, tenant-1 pays ~8.00 USD for usage.\nNot billed yet: ~0.20 USD./,
  );
  expect(short).toContain('Add --detail for the arithmetic and the events of 3 records.');
  expect(short).not.toContain('rec_');
  expect((await run('records explain pack')).stdout).toContain(
    '~30.00 USD for usage, and ~101.00 USD for contracts',
  );
  expect((await run('records --customer pack')).stdout).toMatch(/^rec_\S+ +pack /m);

  const whole = (await run('records explain tenant-1 --detail')).stdout;
  expect(whole).toContain("only the hour's peak counts");
  expect(whole).toContain('2 team=search');
  expect((await run('records explain pack --detail')).stdout).toMatch(/- 100 +of that, covered.*\n.*= +30 /);

  const secondHour = await json('records explain tenant-1 --from 2026-12-18T11:00Z --to 2026-12-18T12:00Z');
  expect(secondHour.charges).toMatchObject([{ dimension: 'requests', quantity: '1' }]);
  expect(await json('records explain tenant-1 --month 2026-11')).toMatchObject({ charges: [], records: [] });
  expect(await json('records explain tenant-1 --limit 1')).toMatchObject({ olderRecords: 2 });
  const seats = await json('records explain tenant-1 --dimension seats --events 1');
  expect(seats.records).toMatchObject([{ events: [{}], hasMoreEvents: true }]);
  expect((await json('records explain nobody')).error.code).toBe('unknown_customer');
  expect(await checks()).toMatchObject({ flush: { status: 'passed' }, metering: { status: 'passed' } });
});

test('redrive keeps what fails again, and stores the rest once, in the hour of its first sending', async () => {
  const { token } = await shop.control('purchases', { product: 'acme' });
  const event = (id, customer) => ({ id, customer, dimension: 'storage_gb', quantity: 4 });
  const events = [event('stored', 'tenant-1'), event('early', 'late-claim')];
  for (const MessageBody of [JSON.stringify({ events }), 'not JSON'])
    await sqs.send(new SendMessageCommand({ QueueUrl: usageQueueUrl, MessageBody }));
  await shop.advance(60, { skipSchedules: true });
  expect(await checks()).toMatchObject({
    'dead-letters': { status: 'failed', message: expect.stringContaining('2 from usage') },
    flush: { status: 'failed' },
  });

  expect(await run('redrive --dry-run')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('not JSON'),
  });
  expect(await run('redrive')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('unknown_customer'),
  });
  await claim(token, 'late-claim');
  expect((await json('redrive usage')).queues).toMatchObject([{ count: 2, replayed: 1, kept: 1 }]);
  const { items } = await json('usage summary --from 2026-12-18T12:00Z --to 2026-12-18T13:00Z');
  expect(items.map(({ customer, accepted }) => [customer, accepted]).sort()).toEqual([
    ['late-claim', '4'],
    ['tenant-1', '4'],
  ]);
  expect((await shop.get('/v1/health')).deadLetters[0]).toMatchObject({ queue: 'usage', count: 1 });
  expect((await json('redrive publish')).error.code).toBe('publishing_off');
});

test("redrive sends one of AWS's events back to its queue", async () => {
  const { deadLetters } = await shop.get('/v1/health');
  const MessageBody = JSON.stringify({
    source: 'aws.agreement-marketplace',
    'detail-type': 'Replayed',
    detail: {},
  });
  await sqs.send(new SendMessageCommand({ QueueUrl: deadLetters[2].url, MessageBody }));
  expect(await run('redrive lifecycle')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/lifecycle +1 +1 +0/),
  });
  await shop.advance(0);
  expect((await shop.get('/v1/health')).deadLetters[2].count).toBe(0);
  expect(shop.logs.filter((line) => /An event was skipped.*Replayed/.test(line))).toHaveLength(1);
});

test('doctor reports a denied call, and a record tells whose usage it took over', async () => {
  await shop.control('faults', { accessDenied: true });
  await shop.advance(7);
  expect((await checks()).metering).toMatchObject({
    status: 'failed',
    mend: expect.stringContaining('owns the listing'),
  });
  await shop.control('faults', { accessDenied: false });
  await skipThenFlush(25 * 60);
  await skipThenFlush(53);
  expect((await run('records explain late-claim --detail')).stdout).toMatch(/\+ 4 +taken over from rec_/);
  expect((await checks()).metering.status).toBe('passed');
});

test('an unconfirmed record fails the check until it is resolved', async () => {
  await run('usage send old storage_gb 1.5');
  await shop.control('faults', { lostReplies: true });
  await skipThenFlush(75);
  await shop.control('faults', { lostReplies: false });
  await skipThenFlush(25 * 60);
  expect((await checks()).records.status).toBe('failed');
  const { items } = await json('records --status unconfirmed');
  expect((await json('records --unsettled')).items).toEqual(expect.arrayContaining(items));
  expect((await run('records explain', items[0].id)).stdout).toMatch(/Sent as: .*LicenseArn=/);
  for (const { id } of items) {
    expect((await run(`records resolve ${id} mark-billed --note`, 'In CloudTrail')).stdout).toContain(
      'now billed',
    );
  }
  expect((await checks()).records.status).toBe('passed');
});

test('a void shows its effect, asks, and leaves a credit that says who and why', async () => {
  await shop.onboard('euro', { product: 'exact', currency: 'EUR', prices: { requests: '0.125' } });
  await shop.onboard('trial', { product: 'exact', freeTrial: true });
  await shop.onboard('resold', { product: 'contract', resale: true });
  await run('usage send euro requests 9000 --id wrong');
  await run('usage send euro requests 1000 --id right');
  await run('usage send trial storage_gb 3');
  await run('usage send resold calls 5');
  await skipThenFlush(113);

  expect((await run('usage void wrong --dry-run')).stdout).toMatch(
    /would fall by ~1.125 EUR.*euro +requests +1 +9000/s,
  );
  expect((await json('usage void wrong typo --note n --yes')).error.code).toBe('event_not_found');
  expect((await json('usage void wrong --note n')).error.code).toBe('not_confirmed');
  const answering = (typed) =>
    cli(['usage', 'void', 'wrong', '--note', 'A load test', '--url', shop.url], { typed });
  expect(await answering('n\n')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/1.125 EUR.*\[y\/N\]/s),
  });
  expect((await json('usage event wrong')).status).toBe('recorded');
  expect((await answering('y\n')).stdout).toBe('Voided 1 event. What is owed falls by ~1.125 EUR.\n');
  expect((await run('usage void wrong --note n')).stdout).toContain('Voided before: 1.');
  expect((await run('usage event wrong')).stdout).toMatch(/Voided: +by arn:\S+ at \S+: A load test/);

  await shop.advance(5);
  const { stdout } = await run('usage summary');
  expect(stdout).toMatch(/euro, requests: 9000 voided. Voided by arn:.*: A load test/);
  expect(stdout).toContain('euro, requests: 9000 credit. AWS took ~1.125 EUR more');
  expect(stdout).toContain('trial, storage_gb: 3 covered. It is usage of a free trial');
  expect(stdout).toMatch(/Billed: +~0.125 EUR and ~[\d.]+ USD/);
  expect((await run('records explain euro --detail')).stdout).toMatch(
    /\+ 9000 +voided in.*\n.*= 9000 +that AWS took beyond/,
  );
  expect((await json('records explain trial')).charges).toMatchObject([{ notCharged: '3', worth: [] }]);
});

test('an overdue hold fails doctor, and the commands that it names end it', async () => {
  const pause = await json('holds pause --all --note Migration');
  expect((await run('holds')).stdout).toMatch(/all customers +- +paused.*Paused by arn:.*Migration/s);
  await shop.advance(60, { skipSchedules: true });
  expect((await checks()).holds).toMatchObject({
    status: 'failed',
    message: expect.stringContaining(`The first is for all customers. ${pause.explanation}`),
    mend: expect.stringContaining(`stallkeeper holds release ${pause.id} --note`),
  });
  expect((await run(`holds release ${pause.id} --note Done`)).stdout).toContain('all customers goes on');

  const { items } = await json('holds resold');
  expect(items).toMatchObject([{ cause: 'entitlement_unknown', quantity: '5', overdue: true }]);
  expect((await run('holds resold')).stdout).toContain('(needs a person)');
  const { subscription } = items[0];
  expect((await checks()).holds.mend).toContain(`subscriptions entitlements ${subscription}`);
  const state = (what) =>
    run(`subscriptions entitlements ${subscription} ${what} --from 2026-12-01 --note Order`);
  expect((await state('--no-contract')).stdout).toContain('2026-12-01T00:00:00Z, no contract. Stated by');
  expect((await state('call_pack=2 seat_pack=1')).stdout).toContain('call_pack=2 seat_pack=1. Stated by');
  await skipThenFlush(53);
  expect(await checks()).toMatchObject({ holds: { status: 'passed' }, limits: { status: 'warned' } });

  const moved = await run(`subscriptions reassign ${subscription} resale --note Mixup`);
  expect(moved.stdout).toContain('From resold to resale, by arn:');
  expect(moved.stderr).toContain('resale is a new customer');
  expect((await run('usage summary resale')).stdout).toMatch(/calls +5 +3 +0 +2 +0 +0 +an unknown amount/);
});

test('a conversion that AWS did not report is stated', async () => {
  const { subscription } = await shop.onboard('trialist', { freeTrial: true, resale: true });
  const { id, startsAt } = subscription;
  expect(await json(`subscriptions show ${id}`)).toMatchObject({ freeTrial: true });
  const stated = await json(`subscriptions conversion ${id} --from ${startsAt} --note Invoice`);
  expect(stated).toMatchObject({ freeTrial: false });
  expect(await json(`subscriptions conversion ${id} --withdraw --note Mixup`)).toMatchObject({
    freeTrial: true,
  });
});

test('an import is undone by its file, and a range by its time', async () => {
  const { now } = await shop.get('/sandbox/health');
  const rows = (product) =>
    `customer,dimension,quantity,timestamp,product\n${`twin,storage_gb,7,${now.slice(0, 19)},${product}\n`.repeat(2)}`;
  const { accountId } = await shop.onboard('twin', { product: 'exact' });
  await shop.onboard('twin', { product: 'byaccount', accountId });
  const [kept, undone] = ['exact', 'byaccount'].map((product) => fileWith('usage.csv', rows(product)));
  for (const file of [kept, undone]) await run('usage import --time-zone UTC', file);

  expect((await json('usage void --time-zone +01:00 --dry-run --file', undone)).error.code).toBe(
    'event_not_found',
  );
  expect(await json('usage void --time-zone UTC --note n --yes --file', undone)).toMatchObject({
    events: 2,
    quantity: '14',
  });
  const left = (await json('usage summary twin')).items.map(({ product, accepted }) => [product, accepted]);
  expect(Object.fromEntries(left)).toEqual({ exact: '14', byaccount: '0' });
  expect(
    await json('usage void --customer twin --dimension storage_gb --month 2026-12 --note n --yes'),
  ).toMatchObject({
    events: 2,
    alreadyVoided: 2,
  });
});

test.each([
  ['with ids', 'id,', 'r1,', 'r2,'],
  ['without ids', '', '', ''],
])(
  'a voided file %s warns when it is imported again, and bills with --redo',
  async (customer, heading, a, b) => {
    const { now } = await shop.get('/sandbox/health');
    await shop.onboard(customer, { product: 'exact' });
    const row = (id, quantity) => `${id}${customer},storage_gb,${quantity},${now}\n`;
    const [wrong, right] = [900, 9].map((quantity) =>
      fileWith(
        'usage.csv',
        `${heading}customer,dimension,quantity,timestamp\n${row(a, 2)}${row(b, quantity)}`,
      ),
    );
    const accepted = async () => (await json('usage summary', customer)).items[0].accepted;
    await run('usage import', wrong);
    expect((await run('usage import', wrong)).stderr).not.toContain('voided');
    expect((await run('usage void --note n --yes --file', wrong)).stderr).toContain('--redo');
    expect((await run('usage import', wrong)).stderr).toMatch(/rows were voided.*--redo/);

    expect(await json('usage import --redo fix1', right)).toMatchObject({ accepted: 2 });
    expect(await json('usage import --redo fix1', right)).toMatchObject({ accepted: 0, duplicate: 2 });
    expect(await accepted()).toBe('11');
    await run('usage void --note n --yes --redo fix1 --file', right);
    expect(await accepted()).toBe('0');
  },
);

test('revenue and the report keep currencies apart, and show an unknown price as unknown', async () => {
  const { totals, lines } = await json('revenue --month 2026-12 --by customer');
  expect(totals).toMatchObject([
    { currency: 'EUR', usage: '0.125', credit: '1.125', estimated: true },
    { currency: 'USD', contracts: '101' },
    { currency: null, usage: null },
  ]);
  expect(lines).toContainEqual(expect.objectContaining({ customer: 'pack', usage: '30', contracts: '101' }));
  expect((await run('revenue resale')).stdout).toMatch(/resale +calls +2026-12-\d\d +3 +unknown/);

  const { files } = await json('report --month 2026-12 --out', scratchFolder());
  const revenue = readFileSync(files.revenueCsv, 'utf8');
  expect(revenue).toContain('2026-12,euro,exact,requests,1,EUR,0.125,0,0,1.125,0');
  expect(revenue).toContain('2026-12,pack,contract,,,USD,0,101,0,0,0');
  expect(revenue).toContain('2026-12,resale,contract,calls,3,unknown,unknown');
  expect(readFileSync(files.html, 'utf8')).toMatch(/9,000 voided.<\/strong> Voided by arn:.*A load test/);
});

test('a credit is refunded against its invoice, once however often the command is run', async () => {
  const create = (...flags) => json('refunds create euro --note Credit', ...flags);
  expect((await create('--yes')).error.code).toBe('invoice_not_found');
  await shop.advance(14 * 24 * 60, { skipSchedules: true });
  const invoices = (await run('invoices euro')).stdout;
  expect(invoices).toMatch(/2026-12 +euro +1.25 EUR +~1.25 EUR +agrees/);
  expect(invoices).toMatch(/Credits.*\n.*~1.125 EUR/);

  const proposed = await create('--dry-run');
  expect(proposed).toMatchObject({ amount: '1.13', currency: 'EUR' });
  expect((await create()).error.code).toBe('not_confirmed');
  expect(await create('--yes')).toMatchObject({ id: proposed.id, amount: '1.13', status: 'queued' });
  expect((await create('--yes')).error.code).toBe('refund_exists');
  expect((await create('--yes', '--amount', '1.130')).error.code).toBe('refund_exists');
  expect(await create('--yes', '--id', proposed.id)).toMatchObject({ amount: '1.13' });
  expect((await create('--id', proposed.id, '--amount', '0.1')).error.code).toBe('refund_conflict');
  expect((await create('--yes', '--amount', '0.5')).error.code).toBe('refund_too_large');
  expect((await run('refunds')).stdout.trim().split('\n').slice(1)).toEqual([
    expect.stringMatching(/euro +1.13 EUR/),
  ]);
  expect((await json('invoices euro')).credits).toEqual([]);
  expect((await json(`refunds resolve ${proposed.id} mark-failed --note n`)).error.code).toBe(
    'not_resolvable',
  );
});

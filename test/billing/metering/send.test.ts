import { describe, expect, it } from 'vitest';
import { resolveRecord } from '../../../shared/billing/metering/correct/resolve.ts';
import { dispatch } from '../../../shared/billing/metering/seal/dispatch.ts';
import { send } from '../../../shared/billing/metering/send/send.ts';
import { acme, Backend } from '../../support/backend.ts';
import { awsError, figures, lines, onMetering, withTenant } from './support.ts';

/** That many buyers, each with one sealed and unsent record for a full hour. */
async function sealedFor(count, settings, eventOf = () => ({})) {
  const backend = new Backend({ config: acme(settings) });
  const purchases = Array.from({ length: count }, () => backend.marketplace.purchase({ product: 'acme' }));
  await backend.advance(65, { skipSchedules: true });
  await backend.usage(
    ...purchases.map(({ accountId }, index) => ({ customer: accountId, quantity: 1, ...eventOf(index) })),
  );
  await backend.advance(70, { skipSchedules: true });
  await backend.run(dispatch);
  await backend.deliver();
  return { backend, purchases };
}

const statuses = async (backend) =>
  (await backend.records()).reduce(
    (counts, { status }) => Object.assign(counts, { [status]: (counts[status] ?? 0) + 1 }),
    {},
  );

describe('calls', () => {
  it('fills them to 25 and keeps to the quota', async () => {
    const { backend } = await sealedFor(610);
    await backend.run(send);
    expect(backend.meteringCalls.map(({ request }) => request.UsageRecords.length)).toEqual([
      ...Array(24).fill(25),
      10,
    ]);
    expect(backend.counts.MeteringCallsFailed).toBeUndefined();
    expect(backend.billed()).toHaveLength(610);
  });

  it.each([
    ['license', undefined, ['CustomerAWSAccountId', 'LicenseArn']],
    ['account', 'code-acme', ['CustomerAWSAccountId']],
    ['customer-identifier', 'code-acme', ['CustomerIdentifier']],
  ])('names the buyer by %s', async (identity, productCode, fields) => {
    const { backend } = await withTenant({ identity });
    await backend.usage({ quantity: 1 });
    await backend.advance(75);
    const [{ request }] = backend.meteringCalls;
    expect(request.ProductCode).toBe(productCode);
    expect(Object.keys(request.UsageRecords[0])).toEqual([...fields, 'Timestamp', 'Dimension', 'Quantity']);
    expect(backend.billed()).toMatchObject([{ identity }]);
  });

  it('stops before its time is up, leaving no record in doubt', async () => {
    const { backend } = await sealedFor(610);
    await backend.run(send, 26_000);
    expect(backend.billed().length).toBeGreaterThan(0);
    expect(backend.billed().length).toBeLessThan(610);
    backend.faults.set({ accessDenied: true });
    await backend.advance(25 * 60, { skipSchedules: true });
    await backend.run(send);
    expect(Object.keys(await statuses(backend)).sort()).toEqual(['billed', 'carried']);
  });

  it("sends a leaving buyer's record ahead of the rest", async () => {
    const { backend, purchases } = await sealedFor(100);
    backend.marketplace.cancel(purchases[70].agreementId);
    await backend.deliver();
    await backend.run(dispatch);
    await backend.deliver();
    await backend.run(send);
    expect(backend.meteringCalls[0].request.UsageRecords[0].LicenseArn).toBe(purchases[70].licenseArn);
  });

  it('bills once when two senders ignore the lease', async () => {
    const { backend } = await sealedFor(60);
    backend.faults.set({ identicalResend: 'DuplicateRecord' });
    const withoutLease = (name, proceed, input) =>
      name === 'PutItem' && input.Item.pk.S.startsWith('lease#') ? {} : proceed();
    await backend.run((_, timeLeft) =>
      Promise.all([1, 2].map(() => send(backend.ports(withoutLease), timeLeft))),
    );
    expect(backend.meteringCalls.length).toBeGreaterThan(3);
    expect(await statuses(backend)).toEqual({ billed: 60 });
  });
});

describe('passing faults', () => {
  it.each(['throttle', 'unprocessed', 'serverErrors', 'lostReplies'])('gets through %s', async (fault) => {
    const { backend } = await sealedFor(100);
    backend.faults.set({ [fault]: 0.5, identicalResend: 'DuplicateRecord' });
    await backend.run(send);
    expect(backend.meteringCalls.length).toBeGreaterThan(4);
    await backend.advance(30);
    expect(await statuses(backend)).toEqual({ billed: 100 });
    expect(backend.billed()).toHaveLength(100);
  });

  it.each([
    ['AccessDeniedException', 400, 1],
    ['DisabledApiException', 400, 1],
    ['InvalidProductCodeException', 400, 1],
    ['ThrottlingException', 400, 12],
    ['InternalServiceErrorException', 500, 12],
    ['ErrorOfTheFuture', 400, 13],
    ['InvalidLicenseException', 400, 13],
  ])('keeps all pending through %s (HTTP %i), in at most %i calls', async (name, status, calls) => {
    const { backend } = await sealedFor(200);
    let count = 0;
    backend.intercept = onMetering(() => {
      count++;
      throw awsError(name, status);
    });
    await backend.run(send);
    expect(count).toBeLessThanOrEqual(calls);
    expect(await statuses(backend)).toEqual({ pending: 200 });
    backend.intercept = undefined;
    await backend.advance(40);
    expect(await statuses(backend)).toEqual({ billed: 200 });
  });

  it('waits out CustomerNotSubscribed', async () => {
    const backend = new Backend({ config: acme({ identity: 'account' }) });
    backend.faults.set({ activationDelayMinutes: 100 });
    await backend.onboard('tenant');
    await backend.usage({ quantity: 4 });
    await backend.advance(80);
    expect(await figures(backend)).toEqual({ accepted: '4', pending: '4', why: ['not_subscribed'] });
    await backend.advance(30);
    expect(lines(backend)).toEqual(['10:00 4']);
  });

  it('carries usage that was refused for more than a day', async () => {
    const { backend } = await withTenant();
    await backend.usage({ quantity: 4, tags: { team: 'a' } });
    backend.faults.set({ accessDenied: true });
    await backend.advance(25 * 60);
    expect(await figures(backend)).toMatchObject({ accepted: '4', pending: '4' });
    backend.faults.set({ accessDenied: false });
    await backend.advance(10);
    expect(backend.billed()).toMatchObject([{ quantity: '4', allocations: [{ tags: { team: 'a' } }] }]);
    expect(await figures(backend)).toEqual({ accepted: '4', billed: '4' });
  });
});

describe('whole-call refusals', () => {
  it.each([
    ['InvalidLicenseException', 'refused'],
    ['InvalidCustomerIdentifierException', 'refused'],
    ['TimestampOutOfBoundsException', 'carried'],
    ['ErrorOfTheFuture', 'pending'],
  ])('narrows %s down to one record, which is then %s', async (name, status) => {
    const { backend, purchases } = await sealedFor(50);
    backend.intercept = onMetering(({ UsageRecords }, proceed) =>
      UsageRecords.some(({ LicenseArn }) => LicenseArn === purchases[7].licenseArn)
        ? Promise.reject(awsError(name))
        : proceed(),
    );
    await backend.run(send);
    expect(await statuses(backend)).toEqual({ billed: 49, [status]: 1 });
    expect(backend.counts.MeteringCalls).toBeLessThanOrEqual(12);
  });

  it('lets no buyer that is always refused hold up another', async () => {
    const dimensions = Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`d${index}`, {}]));
    const { backend } = await withTenant({ dimensions, reportIdleHours: true });
    const { licenseArn } = await backend.onboard('refused');
    backend.intercept = onMetering(({ UsageRecords }, proceed) =>
      UsageRecords.some(({ LicenseArn }) => LicenseArn === licenseArn)
        ? Promise.reject(awsError('ValidationException'))
        : proceed(),
    );
    await backend.advance(15);
    for (let hour = 1; hour <= 6; hour++) {
      const refused = Object.keys(dimensions).map((dimension) => ({
        customer: 'refused',
        dimension,
        quantity: 1,
      }));
      await backend.usage({ dimension: 'd0', quantity: 1 }, ...refused);
      await backend.advance(60);
      expect(backend.billed()).toHaveLength(hour);
    }
  });

  it.each(['TimestampOutOfBoundsException', 'InvalidLicenseException'])(
    'does not drop a first hour that AWS refuses with %s',
    async (name) => {
      const { backend } = await withTenant({ lateUsage: 'drop' });
      await backend.usage({ quantity: 5 });
      backend.intercept = onMetering(() => Promise.reject(awsError(name)));
      await backend.advance(75);
      backend.intercept = undefined;
      await backend.advance(60);
      expect(lines(backend)).toEqual(['11:00 5']);
    },
  );

  it('spends few calls on a dimension that the listing lacks', async () => {
    const backend = new Backend();
    backend.reconfigure(acme({ dimensions: { storage_gb: {}, unlisted: {} } }));
    const buyers = Array.from(
      { length: 100 },
      () => backend.marketplace.purchase({ product: 'acme' }).accountId,
    );
    await backend.deliver();
    await backend.usage(
      ...buyers.flatMap((customer) =>
        ['storage_gb', 'unlisted'].map((dimension) => ({ customer, dimension, quantity: 1 })),
      ),
    );
    await backend.advance(75, { skipSchedules: true });
    await backend.advance(10);
    expect(await statuses(backend)).toEqual({ billed: 100, refused: 100 });
    expect(backend.meteringCalls.length).toBeLessThan(20);
  });

  it('bills without tags what AWS refuses for them, in the same hour', async () => {
    const { backend } = await withTenant({ lateUsage: 'drop' });
    await backend.usage({ quantity: 4, tags: { team: 'a' } });
    backend.intercept = onMetering(({ UsageRecords }, proceed) =>
      UsageRecords[0].UsageAllocations ? Promise.reject(awsError('InvalidTagException')) : proceed(),
    );
    await backend.advance(80);
    expect(lines(backend)).toEqual(['10:00 4']);
    expect(await figures(backend)).toEqual({ accepted: '4', billed: '4' });
  });
});

describe('what only an operator can settle', () => {
  async function unconfirmed(intercept) {
    const { backend } = await withTenant();
    await backend.usage({ quantity: 4 });
    backend.intercept = onMetering(intercept);
    await backend.advance(75);
    await backend.advance(24 * 60, { skipSchedules: true });
    backend.intercept = undefined;
    await backend.advance(120);
    return backend;
  }
  const failing = () => Promise.reject(awsError('InternalServiceErrorException', 500));
  const resolve = (backend, id, action) =>
    backend.run((ports) => resolveRecord(ports, id, { action, note: 'See CloudTrail' }, 'operator'));

  it.each([
    ['a 5xx', failing],
    ['an answer without it', () => ({})],
    [
      'an unknown status',
      ({ UsageRecords: [record] }) => ({
        Results: [
          {
            Status: 'Deferred',
            MeteringRecordId: 'id',
            UsageRecord: { ...record, Timestamp: new Date(record.Timestamp * 1000) },
          },
        ],
      }),
    ],
  ])('never bills again a record that expired after %s', async (_, intercept) => {
    const backend = await unconfirmed(intercept);
    expect(await figures(backend)).toEqual({ accepted: '4', unconfirmed: '4', why: ['no_answer'] });
    expect(backend.meteringCalls).toEqual([]);
    expect(backend.published.filter(({ type }) => type === 'Usage Unconfirmed')).toHaveLength(1);
  });

  it.each([
    ['mark-billed', { billed: '4' }, 0],
    ['rebill', { billed: '4' }, 1],
    ['write-off', { unbillable: '4', why: ['written_off'] }, 0],
  ])('%s settles it once, and keeps who and why', async (action, outcome, sent) => {
    const backend = await unconfirmed(failing);
    const [{ id }] = await backend.records({ status: 'unconfirmed' });
    expect((await resolve(backend, id, action)).resolution).toMatchObject({
      action,
      by: 'operator',
      note: 'See CloudTrail',
    });
    await backend.advance(30);
    await resolve(backend, id, action);
    await expect(resolve(backend, id, action === 'rebill' ? 'write-off' : 'rebill')).rejects.toThrow(
      'that is final',
    );
    await backend.advance(120);
    expect(await figures(backend)).toEqual({ accepted: '4', ...outcome });
    expect(backend.billed()).toHaveLength(sent);
  });

  it('does not take a slot that another writer filled for its own', async () => {
    const { backend, purchase } = await withTenant();
    await backend.usage({ quantity: 4 });
    const { accountId: CustomerAWSAccountId, licenseArn: LicenseArn } = purchase;
    const foreign = { CustomerAWSAccountId, LicenseArn, Dimension: 'storage_gb', Quantity: 1 };
    backend.marketplace.batchMeterUsage({
      UsageRecords: [{ ...foreign, Timestamp: backend.clock.now() / 1000 }],
    });
    await backend.advance(180);
    expect(await figures(backend)).toEqual({ accepted: '4', unbillable: '4', why: ['slot_taken'] });
    expect(lines(backend)).toEqual(['10:00 1']);
  });

  it('refuses to resolve a billed record', async () => {
    const { backend } = await withTenant();
    await backend.usage({ quantity: 4 });
    await backend.advance(75);
    const [{ id }] = await backend.records();
    await expect(resolve(backend, id, 'rebill')).rejects.toMatchObject({ code: 'not_resolvable' });
  });
});

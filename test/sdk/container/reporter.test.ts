import { describe, expect, it, vi } from 'vitest';
import { brief, openAws, reply, serve } from './support.ts';

async function open(options) {
  const aws = await openAws();
  const reporter = await aws.reporter(options);
  const flushIn = async (minutes) => {
    aws.advance(minutes);
    return brief(await reporter.flush());
  };
  return { aws, reporter, flushIn };
}

describe('hourly reports', () => {
  it('sends sums and peaks once the hour has ended, and carries fractions', async () => {
    const { aws, reporter, flushIn } = await open();
    for (const quantity of [1200, '0.5', 1299.5]) reporter.record('requests', quantity);
    for (const seats of [3, 7, 5]) reporter.record('seats', seats);
    expect(await flushIn(39)).toEqual([]);
    expect(await flushIn(1)).toEqual(['billed 2000 requests', 'billed 7 seats']);
    reporter.record('requests', 600);
    reporter.record('seats', 2);
    expect(await flushIn(30)).toEqual([]);
    const last = await reporter.close();
    expect(brief(last)).toEqual(['billed 1000 requests', 'billed 2 seats', 'unbilled 100 requests']);
    expect(last[0]).toMatchObject({ units: 1, hour: new Date('2026-12-18T11:00Z'), reason: undefined });
    expect(last[0].meteringRecordId).toBe(aws.records('requests')[1].meteringRecordId);
    expect([aws.billed('requests'), aws.billed('seats')]).toEqual([
      ['10=2', '11=1'],
      ['10=7', '11=2'],
    ]);
    expect(await reporter.close()).toBe(last);
    expect(() => reporter.record('jobs')).toThrow(expect.objectContaining({ code: 'closed' }));
  });

  it('sends zeros for ended hours that it ran in, and none at shutdown', async () => {
    const { aws, reporter, flushIn } = await open({ reportIdleHours: undefined });
    for (const minutes of [1, 60, 1, 60]) await flushIn(minutes);
    await reporter.close();
    expect(aws.billed('jobs')).toEqual(['10=0', '11=0']);
  });

  it('carries what is above the largest quantity', async () => {
    const { aws, reporter, flushIn } = await open();
    reporter.record('jobs', 2 ** 31 + 4);
    await flushIn(60);
    await flushIn(60);
    expect(aws.billed('jobs')).toEqual(['10=2147483647', '11=5']);
  });

  it('splits by tags in any order and spelling, carried fractions too', async () => {
    const { aws, reporter, flushIn } = await open();
    reporter.record('jobs', 2, { team: 'a', site: 'x' });
    reporter.record('jobs', 3, { site: 'x', team: 'a' });
    reporter.record('jobs', 1, { team: 'Zürich' });
    reporter.record('jobs', 4, { team: '', site: undefined });
    reporter.record('requests', 900, { team: 'early' });
    await flushIn(60);
    reporter.record('requests', 100, { team: 'late' });
    await reporter.close();
    expect(aws.records('jobs')[0].allocations).toEqual([
      { quantity: '5', tags: { site: 'x', team: 'a' } },
      { quantity: '1', tags: { team: expect.stringMatching(/^Zurich-\w{8}$/) } },
      { quantity: '4', tags: {} },
    ]);
    expect(aws.records('requests')[0].allocations).toEqual([{ quantity: '1', tags: { team: 'early' } }]);
  });

  it('bills more tag sets than AWS takes', async () => {
    const { aws, reporter } = await open();
    for (let user = 0; user < 2600; user++) reporter.record('jobs', 1, { user: `u${user}` });
    await reporter.close();
    expect([aws.totals().jobs, aws.records('jobs')[0].allocations.length]).toEqual([2600, 2500]);
  });

  it('reports by itself, and outlives a listener that throws', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementationOnce(() => undefined);
    const { aws, reporter } = await open({ intervalMs: 5, onOutcome: () => JSON.parse('{') });
    reporter.record('jobs', 3);
    aws.advance(60);
    await vi.waitFor(() => expect(logged).toHaveBeenCalled(), 30_000);
    expect([await reporter.close(), aws.billed('jobs')]).toEqual([[], ['10=3']]);
  });

  it('sends once when flushes and a close overlap', async () => {
    const { aws, reporter } = await open();
    reporter.record('jobs', 3);
    aws.advance(60);
    const first = reporter.flush();
    await Promise.resolve();
    await Promise.all([first, reporter.flush(), reporter.close(), reporter.close()]);
    expect(aws.requests).toHaveLength(1);
  });

  it('refuses bad input, and counts none of it', async () => {
    const { aws, reporter } = await open();
    const six = Object.fromEntries([...'abcdef'].map((key) => [key, 'x']));
    const invalid = expect.objectContaining({ code: 'invalid_input' });
    expect(() => reporter.record('job')).toThrow('requests, jobs, seats');
    for (const quantity of [-1, Number.NaN, '1,5', 1e-7, 2 ** 60, null]) {
      expect(() => reporter.record('jobs', quantity)).toThrow(invalid);
    }
    for (const tags of [six, { 'a!': 'b' }, { a: 1 }, 'a'])
      expect(() => reporter.record('jobs', 1, tags)).toThrow(invalid);
    const dimensions = [
      undefined,
      {},
      ['a'],
      { a: { per: 0.5 } },
      { a: { aggregate: 'mean' } },
      { a: { pre: 1 } },
      { a: 5 },
    ];
    const others = [{ mode: 'daily' }, { intervalMs: 0 }, { stateFile: '' }];
    for (const options of [...dimensions.map((value) => ({ dimensions: value })), ...others]) {
      await expect(aws.reporter(options)).rejects.toEqual(invalid);
    }
    expect(await reporter.close()).toEqual([]);
  });

  it('asks for permission without billing', async () => {
    const { aws, reporter } = await open();
    await reporter.dryRun();
    expect([aws.requests.map(({ DryRun }) => DryRun), aws.records('jobs')]).toEqual([[true, true, true], []]);
    aws.faults.set({ accessDenied: true });
    await expect(reporter.dryRun()).rejects.toThrow(/Unauthorized.*aws-marketplace:MeterUsage/);
  });
});

describe('failures', () => {
  it('repeats a request unchanged, once a flush', async () => {
    const { aws, reporter, flushIn } = await open();
    reporter.record('jobs', 3, { team: 'a' });
    aws.faults.set({ lostReplies: true });
    await flushIn(60);
    reporter.record('jobs', 4);
    aws.faults.set({ lostReplies: false });
    expect(await flushIn(1)).toEqual(['billed 3 jobs']);
    expect(aws.requests).toEqual([aws.requests[0], aws.requests[0]]);
    expect(aws.billed('jobs')).toEqual(['10=3']);
  });

  it.each([
    [400, 'CustomerNotEntitledException', 'not_entitled', 'carried'],
    [400, 'DuplicateRequestException', 'duplicate_report', 'carried'],
    [400, 'InvalidEndpointRegionException', 'wrong_region', 'carried'],
    [400, 'InvalidProductCodeException', 'invalid_product_code', 'carried'],
    [400, 'InvalidTagException', 'invalid_tag', 'carried'],
    [400, 'InvalidUsageAllocationsException', 'invalid_allocations', 'carried'],
    [400, 'InvalidUsageDimensionException', 'invalid_dimension', 'carried'],
    [400, 'ThrottlingException', 'throttled', 'carried'],
    [400, 'TimestampOutOfBoundsException', 'timestamp_out_of_bounds', 'carried'],
    [400, 'AccessDeniedException', 'access_denied', 'carried'],
    [403, 'InvalidClientTokenId', 'bad_credentials', 'carried'],
    [400, 'ValidationError', 'refused', 'carried'],
    [409, 'IdempotencyConflictException', 'token_conflict', 'unconfirmed'],
    [500, 'InternalServiceErrorException', 'service_error', 'unconfirmed'],
    [503, 'ServiceUnavailable', 'service_error', 'unconfirmed'],
    [408, undefined, 'no_answer', 'unconfirmed'],
    [200, undefined, 'no_answer', 'unconfirmed'],
  ])('%i %s is %s, and ends %s', async (status, __type, code, end) => {
    const { aws, reporter, flushIn } = await open();
    reporter.record('jobs', 3);
    aws.script.push(() => reply(status, { __type }));
    await flushIn(60);
    await flushIn(300);
    await reporter.close();
    expect(reporter.errors.map((error) => error.code)).toEqual([code]);
    expect(reporter.outcomes[0]).toMatchObject({ status: end, quantity: '3' });
    expect(reporter.outcomes[0].reason).toContain(reporter.errors[0].message);
    expect(aws.totals().jobs).toBe(end === 'carried' ? 3 : 0);
  });

  it('keeps a doubt through later refusals', async () => {
    const { aws, reporter, flushIn } = await open();
    reporter.record('jobs', 3);
    aws.faults.set({ lostReplies: true });
    await flushIn(60);
    aws.faults.set({ lostReplies: false, throttle: true });
    await flushIn(60);
    aws.faults.set({ throttle: false });
    expect(await flushIn(240)).toEqual(['unconfirmed 3 jobs']);
    expect([await reporter.close(), aws.billed('jobs')]).toEqual([[], ['10=3']]);
  });

  it('has no doubt about a call that never connected', async () => {
    const gone = await serve(async () => undefined);
    const { reporter, flushIn } = await open({ endpoint: gone.url });
    await gone.close();
    reporter.record('jobs', 3);
    await flushIn(60);
    expect([await flushIn(300), reporter.errors[0].code]).toEqual([['carried 3 jobs'], 'unreachable']);
  });

  it('bills an hour that it slept through in a later one', async () => {
    const { aws, reporter, flushIn } = await open();
    reporter.record('jobs', 3);
    await flushIn(600);
    expect(aws.billed('jobs')).toEqual(['19=3']);
  });

  it('retries at shutdown, and without the tags if AWS refuses them', async () => {
    const { aws, reporter } = await open();
    reporter.record('jobs', 3, { team: 'a' });
    aws.script.push(
      () => reply(400, { __type: 'InvalidTagException' }),
      () => 'lost',
    );
    expect(brief(await reporter.close())).toEqual(['billed 3 jobs']);
    expect(aws.records('jobs')).toMatchObject([{ quantity: 3, allocations: [] }]);
  });

  it('gives up a call that hangs at shutdown, and accounts for the rest', async () => {
    const { aws, reporter } = await open();
    reporter.record('jobs', 3);
    reporter.record('seats', 2);
    aws.script.push(() => new Promise(() => undefined));
    expect(brief(await reporter.close({ timeoutMs: 50 })).sort()).toEqual([
      'unbilled 2 seats',
      'unconfirmed 3 jobs',
    ]);
  });
});

describe('on AgentCore', () => {
  it('reports at every flush, under tokens that outlast a retry', async () => {
    const { aws, reporter, flushIn } = await open({ mode: 'agentcore', reportIdleHours: true });
    aws.set({ platform: 'agentcore' });
    reporter.record('jobs', 3);
    aws.faults.set({ lostReplies: true });
    await flushIn(0);
    reporter.record('jobs', 3);
    await flushIn(0);
    aws.faults.set({ lostReplies: false });
    await flushIn(0);
    await flushIn(0);
    const [first, , , second] = aws.requests.map(({ ClientToken }) => ClientToken);
    expect(aws.requests.map(({ ClientToken }) => ClientToken)).toEqual([first, first, first, second]);
    expect([await flushIn(120), aws.billed('jobs')]).toEqual([[], ['10=3', '10=3']]);
  });

  it('sends both sides of an hour in one flush', async () => {
    const { aws, reporter } = await open({ mode: 'agentcore' });
    aws.set({ platform: 'agentcore' });
    reporter.record('jobs', 5);
    aws.advance(60);
    reporter.record('jobs', 700);
    await reporter.flush();
    expect(aws.billed('jobs')).toEqual(['10=5', '11=700']);
  });

  it('bills only the rise of a peak', async () => {
    const { aws, reporter } = await open({ mode: 'agentcore' });
    aws.set({ platform: 'agentcore' });
    for (const seats of [4, 2, 6, 5]) {
      reporter.record('seats', seats);
      await reporter.flush();
      aws.advance(15);
    }
    expect(aws.billed('seats')).toEqual(['10=4', '10=2', '11=5']);
  });
});

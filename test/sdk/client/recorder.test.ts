import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MAX_BODY_BYTES } from '../../../shared/runtime/http/request.ts';
import { StallkeeperClient, UsageError } from '../../../shared/sdk/client/index.ts';
import { listen, recorderOf, resultsOf, runScript, stderrLines, thrown, use } from './support.ts';

const failure = (code, message = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(message) });
const never = () => new Promise(() => {});
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const rejecting = (events) => [
  422,
  {
    results: events.map(({ id, customer }) =>
      customer === 'tenant'
        ? { id, status: 'accepted' }
        : { id, status: 'rejected', code: 'unknown_customer', message: 'Who?' },
    ),
  },
];

describe('recording', () => {
  it('fixes the id and time, and keeps a copy', async () => {
    const { recorder, batches } = await recorderOf(undefined, { now: () => '2026-12-18T11:00:00+01:00' });
    const input = use({
      tags: { team: 'a', gone: undefined },
      timestamp: new Date('2026-12-18T09:00:00.250Z'),
    });
    const events = [recorder.record(input), recorder.record(use()), recorder.record(use())];
    input.quantity = 9;
    input.tags.team = 'b';
    input.timestamp.setTime(0);
    expect(() => Object.assign(events[0].tags, { team: 'c' })).toThrow(TypeError);
    expect(() => Object.assign(events[0], { id: 'c' })).toThrow(TypeError);
    await recorder.flush();
    expect(batches).toEqual([events]);
    expect(events[0]).toMatchObject({
      quantity: '1',
      tags: { team: 'a' },
      timestamp: '2026-12-18T09:00:00.250Z',
    });
    expect(events[1].timestamp).toBe('2026-12-18T10:00:00Z');
    expect(new Set(events.map(({ id }) => id)).size).toBe(3);
    expect(recorder.record(JSON.parse(JSON.stringify(events[0])))).toEqual(events[0]);
  });

  it.each([
    [0, '0'],
    [0.1 + 0.2, '0.3'],
    ['12345678901234567890.000001', '12345678901234567890.000001'],
    [2n ** 63n, '9223372036854775808'],
  ])('takes the quantity %s', async (quantity, sent) => {
    expect((await recorderOf()).recorder.record(use({ quantity })).quantity).toBe(sent);
  });

  it.each([
    [use({ quantity: Number.NaN }), 'quantity is NaN'],
    [use({ quantity: Infinity }), 'quantity is Infinity'],
    [use({ quantity: -1n }), 'negative'],
    [use({ quantity: 2 ** 60 }), 'loses digits'],
    [use({ quantity: 1 / 3 }), '6 decimal places'],
    [use({ timestamp: new Date('never') }), 'timestamp is Invalid Date'],
    [use({ timestamp: '2026-12-18T10:00:00' }), 'no zone'],
    [use({ tags: { team: Number.NaN } }), 'tags.team'],
    [use({ tags: new Map([['team', 'a']]) }), 'tags must be'],
    [use({ tags: Object.fromEntries(times(120, (key) => [key, 'x'.repeat(10_000)])) }), 'Shorten its tags'],
    [use({ id: '' }), 'id must be'],
    [use({ timeStamp: 'x' }), 'Did you mean "timestamp"'],
    [[use()], 'one event'],
  ])('refuses bad event %#', async (event, message) => {
    const { recorder } = await recorderOf();
    expect(() => recorder.record(event)).toThrow(failure('invalid_event', message));
    expect(recorder.pending).toBe(0);
  });

  it.each([{ flushInterval: Infinity }, { maxBufferedEvents: 0 }, { maxBufferedBytes: '1' }])(
    'refuses %o',
    async (options) => {
      expect(await thrown(recorderOf(undefined, options))).toEqual(
        failure('invalid_argument', Object.keys(options)[0]),
      );
    },
  );
});

describe('batches', () => {
  it('go unasked when full, and hold up to 1,000 events', async () => {
    const { recorder, batches } = await recorderOf();
    const events = times(2001, () => recorder.record(use()));
    await vi.waitFor(() => expect(recorder.pending).toBe(1), 30_000);
    await recorder.flush();
    expect(batches.map(({ length }) => length)).toEqual([1000, 1000, 1]);
    expect(batches.flat()).toEqual(events);
  });

  it('are measured in bytes', async () => {
    const sizes = [];
    const { recorder, batches } = await recorderOf(
      (_events, _count, body) => void sizes.push(Buffer.byteLength(body)),
    );
    times(80, () => recorder.record(use({ tags: { team: '€'.repeat(9000) } })));
    await recorder.flush();
    expect(batches.map(({ length }) => length)).toEqual([38, 38, 4]);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(MAX_BODY_BYTES);
  });

  it('are halved for a proxy that takes less, and an event that never fits is rejected', async () => {
    const { recorder, batches } = await recorderOf((_events, _count, body) =>
      body.length > 500 ? [413, ''] : undefined,
    );
    const rejected = stderrLines();
    const events = times(9, (index) =>
      recorder.record(use({ tags: { team: 'x'.repeat(index === 4 ? 600 : 1) } })),
    );
    expect(await thrown(recorder.flush())).toMatchObject({
      unsent: [],
      rejected: [{ event: events[4], code: 'too_large' }],
    });
    expect(batches.filter((batch) => JSON.stringify({ events: batch }).length <= 500).flat()).toEqual(
      events.toSpliced(4, 1),
    );
    expect(rejected).toHaveLength(1);
  });
});

describe('trouble', () => {
  it('is outlasted in the background, with the same events each time', async () => {
    const { recorder, batches, errors } = await recorderOf((_, count) => ['drop', [403, {}]][count - 1], {
      flushInterval: 1,
    });
    const event = recorder.record(use());
    await vi.waitFor(() => expect(recorder.pending).toBe(0), 30_000);
    expect(batches).toEqual([[event], [event], [event]]);
    expect(errors.map(({ code }) => code)).toEqual(['unreachable', 'forbidden']);
  });

  it.each([
    [[403, {}], 'forbidden'],
    [[400, { code: 'invalid_request', detail: 'No.' }], 'invalid_request'],
    [[200, {}], 'unexpected_answer'],
    [[200, { results: [] }], 'unexpected_answer'],
    [[200, resultsOf([{ id: 'another' }])], 'unexpected_answer'],
  ])('%j fails a flush at once and loses nothing', async (answer, code) => {
    const { recorder, batches } = await recorderOf((_, count) => (count === 1 ? answer : undefined));
    const event = recorder.record(use());
    expect(await thrown(recorder.flush())).toMatchObject({
      name: 'UsageError',
      unsent: [event],
      cause: { code },
    });
    await recorder.flush();
    expect([batches, recorder.pending]).toEqual([[[event], [event]], 0]);
  });

  it.each([{ maxBufferedEvents: 2 }, { maxBufferedBytes: 300 }])(
    'fills %o, which refuses the new and keeps the old',
    async (limit) => {
      let answer = [503, ''];
      const { recorder, batches } = await recorderOf(() => answer, limit);
      const events = times(2, () => recorder.record(use()));
      expect((await thrown(recorder.flush({ timeout: 20 }))).unsent).toEqual(events);
      expect(() => recorder.record(use())).toThrow(failure('buffer_full', Object.keys(limit)[0]));
      answer = undefined;
      await recorder.flush();
      expect(batches.at(-1)).toEqual(events);
      recorder.record(use());
      expect(recorder.pending).toBe(1);
    },
  );

  it('with an attempt that never ends is given up, and tried again', async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const fetch = vi
      .fn(async (_, { body }) => Response.json(resultsOf(JSON.parse(body).events)))
      .mockImplementationOnce(never);
    const lines = stderrLines();
    const recorder = new StallkeeperClient({ url: 'http://127.0.0.1:9', fetch }).usage.recorder();
    recorder.record(use());
    const closed = recorder.close({ timeout: 600_000 });
    await vi.waitFor(() => expect(fetch).toHaveBeenCalled());
    await vi.advanceTimersByTimeAsync(36_000);
    await closed;
    expect(lines).toEqual([expect.stringContaining('No answer came in 35 seconds')]);
  });

  it('reaches stderr when onError fails', async () => {
    const lines = stderrLines();
    const { recorder } = await recorderOf(() => [403, {}], {
      onError: () => Promise.reject(new Error('Broken.')),
    });
    recorder.record(use());
    await thrown(recorder.flush());
    expect(lines.join()).toMatch(/onError failed.*execute-api:Invoke/s);
  });
});

describe('a rejection', () => {
  it('goes to onRejected once, and a flush waits for that', async () => {
    const seen = [];
    const onRejected = (rejection) => new Promise(setImmediate).then(() => seen.push(rejection));
    const { recorder, batches } = await recorderOf(rejecting, { onRejected });
    recorder.record(use());
    const event = recorder.record(use({ customer: 'nobody' }));
    await recorder.flush();
    expect(seen).toEqual([{ event, code: 'unknown_customer', message: 'Who?' }]);
    await recorder.close();
    expect(batches).toHaveLength(1);
  });

  it.each([
    ['is missing', undefined],
    ['throws', () => JSON.parse('{')],
    ['rejects', () => Promise.reject(new Error('Broken.'))],
  ])('is on stderr and fails the next flush when onRejected %s', async (_, onRejected) => {
    const lines = stderrLines();
    const { recorder } = await recorderOf(rejecting, { onRejected, flushInterval: 1 });
    const event = recorder.record(use({ customer: 'nobody' }));
    await vi.waitFor(() => expect(lines.join()).toContain(JSON.stringify(event)), 30_000);
    const error = await thrown(recorder.flush());
    expect(error).toBeInstanceOf(UsageError);
    expect(error).toMatchObject({ rejected: [{ event }], message: expect.stringContaining('Who?') });
    await recorder.flush();
  });

  it('fails a flush when onRejected never ends, and holds up no other event', async () => {
    const { recorder } = await recorderOf(rejecting, { onRejected: never, flushInterval: 1 });
    const event = recorder.record(use({ customer: 'nobody' }));
    await vi.waitFor(() => expect(recorder.pending).toBe(0), 30_000);
    recorder.record(use());
    await vi.waitFor(() => expect(recorder.pending).toBe(0), 30_000);
    expect(await thrown(recorder.flush({ timeout: 1 }))).toMatchObject({ rejected: [{ event }] });
  });
});

describe('ending', () => {
  it('a flush does not wait for later events', async () => {
    const { recorder } = await recorderOf((_, count) => (count > 1 ? never() : void recorder.record(use())));
    recorder.record(use());
    await recorder.flush();
    expect(recorder.pending).toBe(1);
  });

  it('close hands back what is in flight, takes no more, and leaves no listener', async () => {
    const listeners = process.listenerCount('exit');
    const { recorder, batches } = await recorderOf(never, { flushInterval: 1 });
    const event = recorder.record(use());
    await vi.waitFor(() => expect(batches).toHaveLength(1), 30_000);
    const closing = recorder.close({ timeout: 1 });
    expect(() => recorder.record(use())).toThrow(failure('closed'));
    expect(await thrown(closing)).toMatchObject({ unsent: [event] });
    expect(recorder.close()).toBe(closing);
    expect([recorder.pending, process.listenerCount('exit')]).toEqual([0, listeners]);
  });

  it.each([
    ['sends what is left', 200, '', 0],
    ['prints what it cannot send', 403, '', 3000],
    ['prints what process.exit() leaves', 200, 'console.error("Bye."); process.exit();', 3000],
  ])('a process that never closes %s', async (_, status, ending, printed) => {
    const received = [];
    const url = await listen(({ body }) => {
      if (status !== 200) return [status, {}];
      received.push(...JSON.parse(body).events);
      return [200, resultsOf(JSON.parse(body).events)];
    });
    const { code, stderr } = await runScript(
      `import { StallkeeperClient } from 'stallkeeper/client';
      const usage = new StallkeeperClient({ url: '${url}' }).usage.recorder({ flushInterval: 2 ** 30 });
      for (let i = 0; i < ${printed || 1500}; i++) usage.record(${JSON.stringify(use())});
      ${ending}`,
      { FORBIDDEN: '@aws-sdk' },
    );
    const lines = stderr.split('\n').filter((line) => line.startsWith('{'));
    expect([code, lines.length, received.length]).toEqual([0, printed, printed ? 0 : 1500]);
    for (const line of lines.slice(-1)) expect(JSON.parse(line)).toMatchObject({ quantity: '1' });
  });
});

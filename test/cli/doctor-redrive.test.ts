import { expect, test } from 'vitest';
import { redrive } from '../../shared/runtime/operations/redrive.ts';
import { cli, serve } from './support.ts';

/** One queue's dead letters in memory, behind the real use case. Each call takes a second. */
function deadLetters(name, bodies, onSend = () => {}) {
  let now = 1000;
  const letters = new Map();
  const sent = [];
  const add = (body) => {
    const id = `m${sent.length}-${letters.size}`;
    letters.set(id, { id, body, receipt: id, sentAt: now, isHidden: false });
  };
  for (const body of bodies) add(body);
  const queue = {
    async receive() {
      now += 1000;
      const batch = [...letters.values()].filter(({ isHidden }) => !isHidden).slice(0, 10);
      return batch.map((letter) => Object.assign(letter, { isHidden: true }));
    },
    async sendBack(body) {
      onSend(body, add);
      sent.push(body);
    },
    delete: async ({ id }) => void letters.delete(id),
    async release(some) {
      for (const letter of some) letter.isHidden = false;
    },
  };
  const ports = {
    clock: { now: () => now },
    log: { info() {}, error() {} },
    deadLetters: new Map([[name, queue]]),
  };
  const call = ({ sentUntil, ...more } = {}, timeLeft = () => 27_000) =>
    redrive(ports, { queue: name, sentUntil: sentUntil && Date.parse(sentUntil), ...more }, timeLeft);
  return { letters, sent, call };
}

const numbered = (count) => Array.from({ length: count }, (_, n) => `{"n":${n}}`);

async function toTheEnd({ call }) {
  let answer = await call();
  for (let calls = 0; answer.more && calls < 20; calls++)
    answer = await call({ sentUntil: answer.sentUntil });
  expect(answer.more).toBe(false);
}

test('messages that fail again at once are sent only once', async () => {
  const queue = deadLetters('lifecycle', numbered(250), (body, add) => add(body));
  await toTheEnd(queue);
  expect(queue.sent).toEqual(numbered(250));
});

test('messages that are kept do not block those behind them', async () => {
  const queue = deadLetters('seal', [...Array(150).fill('broken'), '{}']);
  await toTheEnd(queue);
  expect([queue.sent, queue.letters.size]).toEqual([['{}'], 150]);
});

test('a message that could not be sent is not deleted', async () => {
  const queue = deadLetters('seal', ['{}'], () => {
    throw new RangeError('Full.');
  });
  expect((await queue.call()).messages).toMatchObject([
    { outcome: 'kept', reason: expect.stringContaining('RangeError') },
  ]);
  expect([...queue.letters.values()]).toMatchObject([{ isHidden: false }]);
});

test('a dry run changes nothing, and what time left unreached is there for the next call', async () => {
  const queue = deadLetters('seal', numbered(120));
  expect((await queue.call({ dryRun: true })).messages).toHaveLength(100);
  expect(queue.sent).toEqual([]);
  expect(await queue.call({}, () => (queue.sent.length < 2 ? 27_000 : 0))).toMatchObject({ more: true });
  expect(queue.sent.length).toBeLessThan(10);
  await toTheEnd(queue);
  expect(queue.sent).toEqual(numbered(120));
});

test("a publication keeps its id, its token, or else its first message's id", async () => {
  const document = { kind: 'Listing' };
  const named = [{ id: 'mine', document }, { ClientRequestToken: 'token' }];
  const queue = deadLetters(
    'publish',
    [document, { document }, ...named].map((it) => JSON.stringify(it)),
  );
  await queue.call();
  expect(queue.sent.map((body) => JSON.parse(body))).toEqual([
    { id: 'm0-0', document },
    { id: 'm0-1', document },
    ...named,
  ]);
});

test('the command passes sentUntil on, and stops when it meets only what it has tried', async () => {
  const sentUntil = '2026-12-18T10:00:00Z';
  const kept = { queue: 'seal', id: 'm1', sentAt: sentUntil, body: '', outcome: 'kept', reason: 'Empty.' };
  const { url, requests } = await serve(({ path }) => [
    200,
    path === '/v1/health'
      ? { deadLetters: [{ queue: 'seal', count: 1, url: 'dead' }] }
      : { messages: [kept], more: true, sentUntil },
  ]);
  expect(await cli(['redrive', '--url', url])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('tried 1 of'),
  });
  expect(requests.slice(1).map(({ body }) => JSON.parse(body).sentUntil)).toEqual([undefined, sentUntil]);
});

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { SQS } from '@aws-sdk/client-sqs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { newFolder, START, start, TOPIC } from './test-app.ts';

const sqsOf = (box) => new SQS({ endpoint: box.awsEndpoint });
const send = (box, ...bodies) =>
  sqsOf(box).sendMessageBatch({
    QueueUrl: box.usageQueueUrl,
    Entries: bodies.map((MessageBody, index) => ({ Id: `m${index}`, MessageBody })),
  });
const records = (box) => box.seen('Consumer').flatMap(({ event }) => event.Records);
const queue = async (box, name) =>
  (await box.get('/sandbox/queues')).items.find((item) => item.name === name);
const clockTime = ({ now }) => now.slice(11, 16);
const without = (type) => (resource) => (resource.Type === type ? null : undefined);
const ORDER = { source: 'aws.orders', 'detail-type': 'Placed', detail: { id: 7 } };

describe('the HTTP API', () => {
  it('builds payload 2.0 events', async () => {
    const box = await start();
    const { event, now, remainingMs } = await box.get('/echo/a%2Fb%20c?x=1&x=2&y=a+b', {
      method: 'PUT',
      headers: { 'Content-Type': 'application/json', 'X-Mixed': 'Case', cookie: 'a=1; b=2' },
      body: '{"é":1}',
    });
    expect(event).toMatchObject({
      routeKey: 'ANY /echo/{id}',
      pathParameters: { id: 'a/b c' },
      queryStringParameters: { x: '1,2', y: 'a b' },
      headers: { 'x-mixed': 'Case' },
      cookies: ['a=1', 'b=2'],
      body: '{"é":1}',
      isBase64Encoded: false,
      requestContext: { authorizer: { iam: { userArn: expect.stringMatching(/user\/sandbox$/) } } },
    });
    expect(now).toBe(Date.parse(START));
    expect(remainingMs).toBeGreaterThan(0);

    const form = await box.get('/echo/open', { method: 'POST', body: new URLSearchParams({ t: 'a+b' }) });
    expect(form.event).toMatchObject({
      routeKey: 'POST /echo/open',
      body: btoa('t=a%2Bb'),
      isBase64Encoded: true,
    });
    expect(form.event.requestContext.authorizer).toBeUndefined();
  });

  it('answers bad requests with a problem', async () => {
    const box = await start();
    const missing = await fetch(`${box.url}/nowhere`);
    expect([missing.status, missing.headers.get('content-type')]).toEqual([404, 'application/problem+json']);
    expect(await box.get('/echo/%zz')).toMatchObject({ status: 400, code: 'invalid_path' });
    expect(await box.post('/echo/big', 'x'.repeat(7_000_000))).toMatchObject({ status: 413 });
    expect(await box.get('/sandbox/advance', { method: 'POST', body: '{' })).toMatchObject({
      code: 'invalid_json',
    });
    expect((await box.post('/sandbox/advance', { minutes: -1 })).detail).toMatch(/Check minutes/);
    expect((await box.post('/sandbox/advance', { minutes: 1, skip: true })).detail).toMatch(
      /Unknown field skip/,
    );
    expect((await box.get('/sandbox/advance')).detail).toMatch(/POST \/sandbox\/advance/);
  });

  it("refuses other sites' pages on both ports", async () => {
    const box = await start();
    const status = async (url, headers) =>
      (await once(get(url, { headers, agent: false }), 'response'))[0].statusCode;
    for (const url of [`${box.url}/sandbox/health`, box.awsEndpoint]) {
      expect(await status(url, { host: 'shop.example' })).toBe(403);
      expect(await status(url, { origin: 'http://localhost:3000' })).toBe(403);
      expect(await status(url, { origin: 'null' })).toBe(403);
      expect(await status(url, { 'sec-fetch-site': 'same-site' })).toBe(403);
    }
    expect(
      await status(`${box.url}/sandbox/health`, { origin: box.url, 'sec-fetch-site': 'same-origin' }),
    ).toBe(200);
  });
});

describe('functions', () => {
  it('see only their own environment, and are replaced after a crash or a timeout', async () => {
    vi.stubEnv('AWS_PROFILE', 'mine');
    onTestFinished(() => void vi.unstubAllEnvs());
    const box = await start({
      edit: ({ Type, Properties }) => {
        if (Type === 'AWS::Lambda::Function') Properties.Timeout = 1;
      },
    });
    expect((await box.get('/do/crash')).detail).toMatch(/exited with code 3/);
    expect((await box.get('/do/hang')).detail).toMatch(/timed out after 1 seconds/);
    const env = await box.get('/do/env');
    expect(env).toMatchObject({
      AWS_ENDPOINT_URL: box.awsEndpoint,
      TABLE: expect.stringMatching(/^Data-Table/),
    });
    expect(env).not.toHaveProperty('AWS_PROFILE');
    expect(env).not.toHaveProperty('PATH');
    expect(readFileSync(box.logFile, 'utf8')).toMatch(/^Web .*timed out/m);
  });

  it('share a small pool among many requests', async () => {
    const box = await start();
    const ids = Array.from({ length: 20 }, (_, index) => String(index));
    const answers = await Promise.all(ids.map((id) => box.get(`/echo/${id}`)));
    expect(answers.map(({ event }) => event.pathParameters.id)).toEqual(ids);
  });

  it('are held to their roles, conditions included', async () => {
    const box = await start();
    await box.get('/do/put?with=note-1');
    await box.get('/do/announce?with=shop');
    expect((await box.get('/do/query?with=byKind')).Count).toBe(1);
    expect(box.denied).toEqual([]);

    for (const path of ['remove?with=note-1', 'put?with=other', 'query', 'announce?with=other']) {
      expect(await box.get(`/do/${path}`)).toEqual({ error: 'AccessDeniedException' });
    }
    expect(box.denied.map(({ principal, action }) => `${principal} ${action}`)).toEqual([
      'Web dynamodb:DeleteItem',
      'Web dynamodb:PutItem',
      'Web dynamodb:Query',
      'Web events:PutEvents',
    ]);
    expect(box.logs.filter(({ line }) => line.includes('ACCESS DENIED'))).toHaveLength(4);
    expect((await box.get('/do/get?with=note-1')).Item).toBeDefined();
    expect((await box.get('/sandbox/events')).items).toMatchObject([{ source: 'shop', detail: { a: 1 } }]);
  });
});

describe('a wire missing from the stacks', () => {
  it('stops routes and schedules that lack a Lambda permission', async () => {
    const box = await start({ edit: without('AWS::Lambda::Permission') });
    expect(await box.get('/echo/1')).toMatchObject({ status: 500, code: 'access_denied' });
    await box.post('/sandbox/advance', { minutes: 1 });
    expect(box.seen('Cron')).toEqual([]);
    expect(box.denied.map(({ principal }) => principal)).toEqual([
      'apigateway.amazonaws.com',
      'events.amazonaws.com',
    ]);
  });

  it('stops rules and topics that lack a queue policy', async () => {
    const box = await start({ edit: without('AWS::SQS::QueuePolicy') });
    await box.post('/sandbox/events', ORDER);
    await box.post('/sandbox/topics', { topicArn: TOPIC, message: 'hello' });
    expect(records(box)).toEqual([]);
    expect(box.denied.map(({ principal }) => principal)).toEqual([
      'events.amazonaws.com',
      'sns.amazonaws.com',
    ]);
  });

  it('stops the start when a function may not poll its queue', async () => {
    await expect(start({ edit: without('AWS::IAM::Policy') })).rejects.toThrow(
      /Consumer .* sqs:ReceiveMessage/,
    );
  });
});

describe('queues', () => {
  it('take events through rules and messages through topics', async () => {
    const box = await start();
    expect(await box.post('/sandbox/events', { ...ORDER, source: 'aws.other' })).toMatchObject({
      matchedRules: 0,
    });
    await box.post('/sandbox/events', ORDER);
    await box.post('/sandbox/topics', { topicArn: TOPIC, message: { action: 'x' } });
    expect(records(box).map(({ body }) => JSON.parse(body))).toMatchObject([
      { ...ORDER, time: '2027-03-01T10:00:00Z', region: 'us-east-1', id: expect.any(String) },
      { Type: 'Notification', TopicArn: TOPIC, Message: '{"action":"x"}', Timestamp: START },
    ]);
  });

  it.each([
    [undefined, 16, 1],
    ['Allow', 25, 0],
  ])('with RecursiveLoop %s run a chain through one function %i times', async (setting, runs, dead) => {
    const box = await start({
      edit: ({ Type, Properties }) => {
        if (Type === 'AWS::Lambda::Function') Properties.RecursiveLoop = setting;
      },
    });
    await send(box, 'countdown 24');
    await box.post('/sandbox/advance', { minutes: 7, skipSchedules: true });
    expect([records(box).length, (await queue(box, 'Dead')).visible]).toEqual([runs, dead]);
    expect(box.logs.some(({ line }) => line.includes('RecursiveInvocationException'))).toBe(dead > 0);
  });

  it('deliver in batches, redeliver failures in simulated time and then give up', async () => {
    const box = await start();
    const sent = await send(box, 'a', 'poison', 'b', 'c', 'd', '\u0000');
    expect(sent.Failed).toMatchObject([{ Code: 'InvalidMessageContents' }]);
    await vi.waitFor(() => expect(records(box)).toHaveLength(5), 30_000);
    expect(
      box
        .seen('Consumer')
        .map(({ event }) => event.Records.length)
        .sort(),
    ).toEqual([1, 4]);

    await box.post('/sandbox/advance', { minutes: 5, skipSchedules: true });
    expect(box.seen('Consumer').slice(2).map(clockTime)).toEqual(['10:02', '10:04']);
    expect(records(box).at(-1)).toMatchObject({
      messageId: sent.Successful[1].MessageId,
      attributes: { ApproximateReceiveCount: '3', SentTimestamp: String(Date.parse(START)) },
    });
    expect(await queue(box, 'Work')).toMatchObject({ visible: 0, inFlight: 1 });

    await box.post('/sandbox/advance', { minutes: 1 });
    const { url: QueueUrl, deadLetters } = await queue(box, 'Dead');
    expect(deadLetters).toEqual(['poison']);
    const { Messages } = await sqsOf(box).receiveMessage({ QueueUrl });
    await sqsOf(box).deleteMessage({ QueueUrl, ReceiptHandle: Messages[0].ReceiptHandle });
    expect(await queue(box, 'Dead')).toMatchObject({ visible: 0, inFlight: 0, deadLetters: [] });
  });

  it('keep a whole batch when the function throws', async () => {
    const box = await start();
    await send(box, 'a', 'throw');
    await box.post('/sandbox/advance', { minutes: 10, skipSchedules: true });
    expect((await queue(box, 'Dead')).deadLetters).toEqual(['a', 'throw']);
  });
});

describe('the clock', () => {
  it('fires every schedule in order, across concurrent advances', async () => {
    const box = await start();
    const answers = await Promise.all([30, 30].map((minutes) => box.post('/sandbox/advance', { minutes })));
    expect(answers.map(clockTime).sort()).toEqual(['10:30', '11:00']);
    expect(
      box.seen('Cron').map((call) => `${clockTime(call)} ${call.event.job ?? call.event.source}`),
    ).toEqual(['10:01 odd', '10:21 odd', '10:30 aws.events', '10:41 odd', '11:00 aws.events']);
    await box.post('/sandbox/advance', { minutes: 60, skipSchedules: true });
    await box.post('/sandbox/advance', { minutes: 1 });
    expect(box.seen('Cron').slice(5).map(clockTime)).toEqual(['12:01']);
  });

  it('fires once an hour past the first 48 hours of an advance, and as usual afterwards', async () => {
    const box = await start();
    await box.post('/sandbox/advance', { minutes: 58 * 60 });
    const odd = () => box.seen('Cron').filter(({ event }) => event.job).length;
    expect(odd()).toBe(48 * 3 + 10);
    await box.post('/sandbox/advance', { minutes: 60 });
    expect(odd()).toBe(48 * 3 + 10 + 3);
  });

  it('runs by default, and fires schedules unasked', async () => {
    const box = await start({ now: undefined });
    expect((await box.get('/sandbox/health')).clock).toBe('running');
    const halfHour = 30 * 60_000;
    // To just before a half hour. A slow machine can overshoot it, and then aims at a later one.
    const due = await vi.waitFor(async () => {
      const now = Date.parse((await box.get('/sandbox/health')).now);
      const aim = (Math.ceil(now / halfHour) + 1) * halfHour;
      const minutes = (aim - 1500 - now) / 60_000;
      const reached = await box.post('/sandbox/advance', { minutes, skipSchedules: true });
      expect(Date.parse(reached.now)).toBeLessThan(aim);
      return aim;
    }, 30_000);
    await vi.waitFor(() => expect(Date.parse(box.seen('Cron').at(-1).event.time)).toBe(due), 30_000);
  });
});

describe('the data folder', () => {
  it('keeps items, messages, events, services and the clock, and takes a changed index', async () => {
    const data = newFolder();
    const first = await start({ data });
    for (const path of ['put?with=note-1', 'announce?with=shop', 'meter?with=p'])
      await first.get(`/do/${path}`);
    await send(first, 'poison');
    await first.post('/sandbox/advance', { minutes: 3, skipSchedules: true });
    await expect(start({ data })).rejects.toThrow(/Another sandbox is using/);
    await first.stop();

    const second = await start({
      data,
      edit: ({ Type, Properties }) => {
        if (Type === 'AWS::DynamoDB::Table') Properties.GlobalSecondaryIndexes[0].IndexName = 'bySort';
      },
    });
    expect(second.logs[0].line).toMatch(/already reached 2027-03-01T10:03/);
    expect((await second.get('/do/query?with=bySort')).Count).toBe(1);
    expect((await second.get('/sandbox/events')).items).toHaveLength(1);
    expect(await second.get('/sandbox/calls')).toEqual({ calls: 1 });
    expect(clockTime(await second.post('/sandbox/advance', { minutes: 3 }))).toBe('10:06');
    expect(records(second)).toMatchObject([{ attributes: { ApproximateReceiveCount: '3' } }]);
    expect((await queue(second, 'Dead')).deadLetters).toEqual(['poison']);
  });
});

describe('meterTo', () => {
  it("hands back the other server's answer, dropped connection or silence", async () => {
    const bodies = [];
    const server = createServer(async (request, response) => {
      bodies.push(await text(request));
      if (bodies.length === 1) response.end('{"Results":[{"Status":"DuplicateRecord"}]}');
      if (bodies.length === 2) response.writeHead(400).end('{"__type":"InvalidTagException"}');
      if (bodies.length === 3) response.destroy();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const box = await start({ meterTo: `http://127.0.0.1:${server.address().port}` });

    expect((await box.get('/do/meter?with=p')).Results).toEqual([{ Status: 'DuplicateRecord' }]);
    expect(await box.get('/do/meter?with=p')).toEqual({ error: 'InvalidTagException' });
    expect(await box.get('/do/meter?with=p')).toEqual({ error: 'ECONNRESET' });
    expect(await box.get('/do/meterImpatiently?with=p')).toEqual({ error: 'AbortError' });
    expect(JSON.parse(bodies[0])).toEqual({ ProductCode: 'p', UsageRecords: [] });
    expect(await box.get('/sandbox/calls')).toEqual({ calls: 0 });
  });
});

import { createHash } from 'node:crypto';
import { expect, it, onTestFinished } from 'vitest';
import { queueRecorder } from '../../../shared/sdk/client/index.ts';
import { listen, stderrLines, thrown, use } from './support.ts';

const sent = ({ Id, MessageBody }) => ({
  Id,
  MD5OfMessageBody: createHash('md5').update(MessageBody).digest('hex'),
});
const eventsOf = (entries) => entries.flatMap(({ MessageBody }) => JSON.parse(MessageBody).events);

async function queueOf(answer) {
  const [calls, errors, keys] = [[], [], []];
  const url = await listen(({ body, count, incoming }) => {
    const { Entries } = JSON.parse(body);
    calls.push(Entries);
    keys.push(/Credential=(\w+)/.exec(incoming.headers.authorization)[1]);
    return answer(Entries, count) ?? [200, { Successful: Entries.map(sent) }];
  });
  const recorder = queueRecorder({ queueUrl: `${url}/1/usage`, onError: (error) => errors.push(error.code) });
  onTestFinished(() => thrown(recorder.close({ timeout: 0 })));
  return { recorder, calls, errors, keys };
}

it('sends again only the messages that a 200 failed or left out', async () => {
  const Failed = [{ Id: '1', Code: 'InternalError', SenderFault: false }];
  const { recorder, calls, errors, keys } = await queueOf((entries, count) =>
    count === 1 ? [200, { Successful: [sent(entries[0])], Failed }] : undefined,
  );
  const events = Array.from({ length: 250 }, () => recorder.record(use()));
  await recorder.flush();
  expect(calls.map(eventsOf)).toEqual([events, events.slice(100)]);
  expect([errors, keys]).toEqual([['unavailable'], ['sandbox', 'sandbox']]);
});

it.each([
  [[200, { Failed: [{ Id: '0', Code: 'KmsAccessDenied', SenderFault: true }] }], 'KmsAccessDenied'],
  [[400, { __type: 'com.amazonaws.sqs#QueueDoesNotExist', message: 'None.' }], 'QueueDoesNotExist'],
])('keeps the events when SQS answers %j', async (answer, name) => {
  const { recorder } = await queueOf((_, count) => (count === 1 ? answer : undefined));
  const event = recorder.record(use());
  const error = await thrown(recorder.flush());
  expect(error).toMatchObject({ unsent: [event], cause: { code: 'queue_refused' } });
  expect(error.message).toContain(name);
  await recorder.flush();
});

it.each([
  [[400, { __type: 'RequestThrottled' }], ['throttled'], [2, 2]],
  [[200, { Successful: [{ Id: '0', MD5OfMessageBody: 'garbled' }] }], ['unreachable'], [2, 2]],
  [[400, { __type: 'BatchRequestTooLong' }], [], [2, 1, 1]],
])('gets past %j', async (answer, codes, sizes) => {
  const { recorder, calls, errors } = await queueOf((_, count) => (count === 1 ? answer : undefined));
  for (const quantity of [1, 2]) recorder.record(use({ quantity }));
  await recorder.close();
  expect([errors, calls.map((entries) => eventsOf(entries).length)]).toEqual([codes, sizes]);
});

it('rejects only the event that SQS will never take', async () => {
  const Failed = [{ Id: '0', Code: 'InvalidMessageContents', SenderFault: true }];
  const { recorder, calls } = await queueOf(([{ MessageBody }]) =>
    MessageBody.includes('odd') ? [200, { Failed }] : undefined,
  );
  stderrLines();
  const [event, good] = ['odd', '😀'].map((team) => recorder.record(use({ tags: { team } })));
  expect(await thrown(recorder.flush())).toMatchObject({
    unsent: [],
    rejected: [{ event, code: 'invalid_event' }],
  });
  expect(eventsOf(calls.at(-1))).toEqual([good]);
});

it('refuses an address that is not safe for credentials', () => {
  expect(() => queueRecorder({ queueUrl: undefined })).toThrow(/UsageQueueUrl/);
  expect(() => queueRecorder({ queueUrl: 'http://127.0.0.1:9/q', endpoint: 'ftp://127.0.0.1' })).toThrow(
    /endpoint/,
  );
});

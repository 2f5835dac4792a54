// Runs beside an installed stallkeeper-client, and makes it load each package that it loads late.
import assert from 'node:assert/strict';
import { generateKeyPairSync, hash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { findDeployment, queueRecorder, StallkeeperClient } from 'stallkeeper-client';
import { registerUsage } from 'stallkeeper-client/container';

const OUTPUT = '<OutputKey>ApiUrl</OutputKey><OutputValue>https://api.example.test</OutputValue>';
const STACKS = `<Stacks><member><Outputs><member>${OUTPUT}</member></Outputs></member></Stacks>`;
const ANSWERS = {
  DescribeStacks: () =>
    `<DescribeStacksResponse><DescribeStacksResult>${STACKS}</DescribeStacksResult></DescribeStacksResponse>`,
  SendMessageBatch: (body) => {
    const sent = ({ Id, MessageBody }) => ({ Id, MD5OfMessageBody: hash('md5', MessageBody) });
    return JSON.stringify({ Successful: JSON.parse(body).Entries.map(sent) });
  },
  RegisterUsage: () => JSON.stringify({ Signature: 'not.a.signature' }),
};

const calls = [];
const aws = createServer(async (request, response) => {
  const body = await text(request);
  calls.push(request.headers['x-amz-target']?.split('.')[1] ?? new URLSearchParams(body).get('Action'));
  response.end(ANSWERS[calls.at(-1)](body));
}).listen(0, '127.0.0.1');
await once(aws, 'listening');
const endpoint = `http://127.0.0.1:${aws.address().port}`;
Object.assign(process.env, {
  AWS_ENDPOINT_URL: endpoint,
  AWS_REGION: 'us-east-1',
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  AWS_EC2_METADATA_DISABLED: 'true',
});
delete process.env.AWS_PROFILE;

const { url } = await findDeployment();

let authorization;
const fetch = async (_url, { headers }) => {
  ({ authorization } = headers);
  return Response.json({ results: [{ id: 'e1', status: 'accepted' }] });
};
const event = { id: 'e1', customer: 'tenant-1', dimension: 'requests', quantity: 1 };
await new StallkeeperClient({ url, fetch }).usage.send([event]);

const usage = queueRecorder({ queueUrl: `${endpoint}/111122223333/usage` });
assert.throws(() => usage.record({ ...event, quantity: -1 }), { code: 'invalid_event' });
usage.record(event);
await usage.close();

const publicKey = generateKeyPairSync('rsa', { modulusLength: 2048 }).publicKey.export({
  type: 'spki',
  format: 'pem',
});
const refusal = await registerUsage({ productCode: 'a', publicKey, publicKeyVersion: 1, endpoint }).catch(
  (error) => error,
);

aws.close().closeAllConnections();
console.log(JSON.stringify({ url, signedFor: authorization.split('/')[3], refused: refusal.code, calls }));

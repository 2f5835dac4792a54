import { afterEach, expect, it, vi } from 'vitest';
import { openAws, reply, serve } from './support.ts';

// Both metadata services are played on loopback before anything may ask them.
async function open() {
  const seen = [];
  const metadata = await serve(async ({ method, url, headers }) => {
    seen.push(`${method} ${url}`);
    if (url === '/v4/id/task') return reply(200, { TaskARN: 'arn:aws:ecs:eu-west-2:111122223333:task/a/b' });
    if (method === 'PUT' && headers['x-aws-ec2-metadata-token-ttl-seconds']) return reply(200, 'token');
    return headers['x-aws-ec2-metadata-token'] === 'token' ? reply(200, 'us-gov-west-1') : reply(401, '');
  });
  vi.stubEnv('AWS_EC2_METADATA_SERVICE_ENDPOINT', metadata.url);
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'false');
  for (const name of [
    'AWS_REGION',
    'AWS_DEFAULT_REGION',
    'ECS_CONTAINER_METADATA_URI_V4',
    'ECS_CONTAINER_METADATA_URI',
  ]) {
    vi.stubEnv(name, '');
  }
  return { aws: await openAws(), seen, metadata };
}

afterEach(() => vi.unstubAllEnvs());

it('takes the environment first, and signs for that Region', async () => {
  const { aws, seen, metadata } = await open();
  vi.stubEnv('ECS_CONTAINER_METADATA_URI_V4', `${metadata.url}/v4/id`);
  vi.stubEnv('AWS_DEFAULT_REGION', 'sa-east-1');
  expect((await aws.reporter()).region).toBe('sa-east-1');
  vi.stubEnv('AWS_REGION', 'ap-south-1');
  aws.set({ region: 'ap-south-1' });
  const reporter = await aws.reporter();
  reporter.record('jobs');
  await reporter.close();
  expect([aws.totals().jobs, seen]).toEqual([1, []]);
});

it.each(['ECS_CONTAINER_METADATA_URI_V4', 'ECS_CONTAINER_METADATA_URI'])(
  'then the task, by %s',
  async (name) => {
    const { aws, seen, metadata } = await open();
    vi.stubEnv(name, `${metadata.url}/v4/id`);
    expect([(await aws.reporter()).region, seen]).toEqual(['eu-west-2', ['GET /v4/id/task']]);
  },
);

it('then the instance, with a session token', async () => {
  const { aws, seen } = await open();
  expect((await aws.reporter()).region).toBe('us-gov-west-1');
  expect(seen).toEqual(['PUT /latest/api/token', 'GET /latest/meta-data/placement/region']);
});

it('leaves the instance alone when told to, and never guesses', async () => {
  const { aws, seen, metadata } = await open();
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'TRUE');
  vi.stubEnv('ECS_CONTAINER_METADATA_URI_V4', `${metadata.url}/gone`);
  await expect(aws.reporter()).rejects.toThrow(/HTTP 401.*AWS_EC2_METADATA_DISABLED.*Set AWS_REGION/);
  expect(new Set(seen)).toEqual(new Set(['GET /gone/task']));
  vi.stubEnv('AWS_REGION', 'us-east-1a');
  await expect(aws.reporter()).rejects.toMatchObject({ code: 'region_unknown' });
});

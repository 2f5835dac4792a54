import { ContainerError, messageOf } from './errors.ts';

const REGION = /^[a-z]{2,4}(-[a-z]+)+-\d+$/;
const TIMEOUT_MS = 2000;
const TRIES = 2;

/** AWS refuses a call to any Region but the workload's own, so there is no default and no option. */
export async function workloadRegion(): Promise<string> {
  for (const name of ['AWS_REGION', 'AWS_DEFAULT_REGION']) {
    const region = variable(name);
    if (region === undefined) continue;
    if (REGION.test(region)) return region;
    throw new ContainerError('region_unknown', `${name} is "${region}", which is not a Region.`);
  }

  const failures = ['AWS_REGION is not set'];
  const sources = { 'ECS task metadata': fromTask, 'EC2 instance metadata': fromInstance };
  for (const [name, read] of Object.entries(sources)) {
    try {
      const region = await read();
      if (REGION.test(region)) return region;
      failures.push(`${name}: its answer names no Region`);
    } catch (error) {
      failures.push(`${name}: ${messageOf(error)}`);
    }
  }
  throw new ContainerError('region_unknown', `The workload's Region is unknown (${failures.join('; ')}).`);
}

async function fromTask(): Promise<string> {
  const base = variable('ECS_CONTAINER_METADATA_URI_V4') ?? variable('ECS_CONTAINER_METADATA_URI');
  if (!base) throw new Error('this is not an ECS task');
  const { TaskARN } = JSON.parse(await fetchText(`${base}/task`));
  return String(TaskARN).split(':')[3] ?? '';
}

/** IMDSv2: a session token first. */
async function fromInstance(): Promise<string> {
  if (variable('AWS_EC2_METADATA_DISABLED')?.toLowerCase() === 'true') {
    throw new Error('AWS_EC2_METADATA_DISABLED is true');
  }
  const ipv6 = variable('AWS_EC2_METADATA_SERVICE_ENDPOINT_MODE')?.toLowerCase() === 'ipv6';
  const base =
    variable('AWS_EC2_METADATA_SERVICE_ENDPOINT') ??
    (ipv6 ? 'http://[fd00:ec2::254]' : 'http://169.254.169.254');
  const token = await fetchText(new URL('/latest/api/token', base), {
    method: 'PUT',
    headers: { 'x-aws-ec2-metadata-token-ttl-seconds': '60' },
  });
  return fetchText(new URL('/latest/meta-data/placement/region', base), {
    headers: { 'x-aws-ec2-metadata-token': token },
  });
}

/** Metadata endpoints can be slow to answer in a workload's first moments. */
async function fetchText(url: string | URL, init: RequestInit = {}, tries = TRIES): Promise<string> {
  try {
    const response = await fetch(url, {
      ...init,
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    return text.trim();
  } catch (error) {
    if (tries === 1) throw error;
    return fetchText(url, init, tries - 1);
  }
}

function variable(name: string): string | undefined {
  return process.env[name]?.trim() || undefined;
}

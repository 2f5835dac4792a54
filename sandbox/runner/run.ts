import { cp, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Access, type DeniedCall } from './access.ts';
import { createAwsEndpoint } from './aws-endpoint.ts';
import { Buses } from './buses.ts';
import { Clock } from './clock.ts';
import { runnerControls } from './controls.ts';
import { Deployment } from './deployment.ts';
import { codeOf, messageOf, OptionError, SandboxError } from './errors.ts';
import { createGateway } from './gateway.ts';
import { LoopbackServer } from './http.ts';
import { Inboxes, SLACK_PATH } from './inboxes.ts';
import { loadFunctions } from './lambda.ts';
import { Log } from './log.ts';
import { checkOptions, MAX_PORT, type RunOptions, type Settings } from './options.ts';
import { Pollers } from './pollers.ts';
import { loadQueues } from './queue.ts';
import { Rules } from './rules.ts';
import { Secrets } from './secrets.ts';
import { type CreateServices, Simulation } from './simulation.ts';
import { createSite, type PageAssets } from './site.ts';
import { Sqs } from './sqs.ts';
import { Store } from './store.ts';
import { Tables } from './tables.ts';
import { Timeline } from './timeline.ts';
import { connectTopics } from './topics.ts';

export interface Sandbox {
  /** The HTTP API, the controls and the page. */
  readonly url: string;
  /** The endpoint for any AWS SDK client. */
  readonly awsEndpoint: string;
  readonly usageQueueUrl: string;
  /** Only with publishing on. */
  readonly publishQueueUrl?: string;
  /** Only with webhooks. */
  readonly webhookSecret?: string;
  readonly logFile: string;
  /** What AWS would have refused for want of a permission. Empty when the stacks are right. */
  readonly denied: readonly DeniedCall[];
  stop(): Promise<void>;
}

/** What to run: the stacks, and the Amazon services around them. */
export interface Application {
  /** Gives the folder of a cloud assembly. */
  assembly(): Promise<string>;
  services: CreateServices;
  page(): Promise<PageAssets>;
}

interface Resources extends Settings {
  data: string;
  /** Whether the data outlasts this run. */
  isKept: boolean;
  site: LoopbackServer;
  aws: LoopbackServer;
  store: Store;
  log: Log;
}

/** Registers a step of stopping. The steps run in reverse. */
type Defer = (step: () => unknown) => void;

/** In the assembly's folder, so that it goes when the bundles do. */
const COMPILE_CACHE = 'compiled';

export async function run(application: Application, options: RunOptions): Promise<Sandbox> {
  const steps: (() => unknown)[] = [];
  const defer: Defer = (step) => steps.unshift(step);
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => {
    stopped ??= runAll(steps);
    return stopped;
  };
  try {
    const resources = await acquire(options, defer);
    return { ...(await deploy(application, resources, defer)), logFile: logFileIn(resources.data), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** A step that fails does not keep the later ones from letting go of ports and files. */
async function runAll(steps: (() => unknown)[]): Promise<void> {
  const errors: unknown[] = [];
  for (const step of steps)
    await Promise.resolve()
      .then(step)
      .catch((error: unknown) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}

function logFileIn(data: string): string {
  return join(data, 'sandbox.log');
}

/** Takes the folder and the ports first, so that a clash shows before the slow work. */
async function acquire(options: RunOptions, defer: Defer): Promise<Resources> {
  const settings = checkOptions(options);
  const { port, meterTo } = settings;
  const data = resolve(options.data ?? (await mkdtemp(join(tmpdir(), 'stallkeeper-'))));
  if (options.data === undefined) defer(() => rm(data, { recursive: true, force: true }));
  const store = await Store.open(data);
  defer(() => store.close());
  const log = new Log(logFileIn(data), options.onLog);
  defer(() => log.close());

  const [site, aws] = [new LoopbackServer(), new LoopbackServer()];
  defer(() => Promise.all([site.close(), aws.close()]));
  await site.listen(port).catch((error: unknown) => {
    const reason = codeOf(error) === 'EADDRINUSE' ? 'is in use' : `cannot be used (${messageOf(error)})`;
    throw new SandboxError(`Port ${port} ${reason}. Choose another with --port.`);
  });
  // A fixed distance keeps the queue URLs the same from run to run, and leaves the next ports to the user.
  const preferred = port > 0 && port + 1000 <= MAX_PORT ? port + 1000 : 0;
  await aws.listen(preferred === Number(meterTo?.port) ? 0 : preferred).catch(() => aws.listen(0));
  if (Number(meterTo?.port) === site.port) {
    throw new OptionError('--meter-to points at the sandbox itself. Give it the address of your own server.');
  }
  return { ...settings, data, isKept: options.data !== undefined, site, aws, store, log };
}

async function freshCopy(source: string, copy: string): Promise<string> {
  await rm(copy, { recursive: true, force: true });
  await cp(source, copy, { recursive: true, filter: (path) => path !== join(source, COMPILE_CACHE) });
  return copy;
}

async function deploy(
  application: Application,
  resources: Resources,
  defer: Defer,
): Promise<Omit<Sandbox, 'logFile' | 'stop'>> {
  const { data, isKept, site, aws, store, log, stopAt, meterTo } = resources;
  const cached = await application.assembly();
  // Functions load lazily, so a sandbox that may run for days needs a copy that outlives the cache.
  const assembly = isKept ? await freshCopy(cached, join(data, 'assembly')) : cached;
  const deployment = new Deployment(assembly, { api: site.url, aws: aws.url });
  const publishQueueUrl = deployment.optionalOutput('PublishQueueUrl');
  const secrets = new Secrets(deployment, store, aws.url + SLACK_PATH);
  const { webhookSecret } = secrets;
  const addresses = {
    awsEndpoint: aws.url,
    usageQueueUrl: deployment.output('UsageQueueUrl'),
    ...(publishQueueUrl && { publishQueueUrl }),
    ...(webhookSecret && { webhookSecret }),
  };

  const clock = new Clock(store, log, stopAt);
  const tables = await Tables.open(deployment, store, data);
  defer(() => tables.close());
  const access = new Access(deployment, log);
  const functions = loadFunctions({
    deployment,
    awsEndpoint: aws.url,
    clock: clock.shared,
    log,
    compileCache: join(assembly, COMPILE_CACHE),
  });
  const queues = loadQueues(deployment, { clock, store, log });
  const parts = { deployment, clock, store, log, access, functions, queues };
  const rules = new Rules(parts);
  const publish = connectTopics(parts);
  const buses = new Buses({ ...parts, rules });
  const sqs = new Sqs(queues, clock, store);
  const inboxes = new Inboxes(deployment, clock);
  const gateway = createGateway(parts);
  const pollers = new Pollers(parts);
  const simulation = new Simulation(application.services, { ...parts, rules, publish });
  const page = await application.page();
  await store.flush();

  const timeline = new Timeline({ ...parts, rules, pollers, simulation });
  defer(async () => {
    pollers.stop();
    await Promise.all([timeline.stop(), site.close(), ...functions.map((lambda) => lambda.stop())]);
    await Promise.all([aws.close(), sqs.close()]);
    clock.save();
    await simulation.saveAll();
  });
  const controls = [
    ...runnerControls({ ...parts, timeline, rules, buses, publish, addresses }),
    inboxes.control,
    ...simulation.controls,
  ];
  aws.handler = createAwsEndpoint({
    ...parts,
    services: [tables, sqs, buses, secrets, inboxes, simulation],
    meterTo,
  });
  site.handler = createSite({ controls, gateway, page, pollers, simulation });
  return { url: site.url, ...addresses, denied: access.denied };
}

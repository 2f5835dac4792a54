import { type Command, InvalidArgumentError } from 'commander';
import { collect } from '../../../shared/base/collections.ts';
import { ClientError } from '../../../shared/sdk/client/index.ts';
import {
  type Connection,
  type ConnectionFlags,
  openConnection,
  remoteCommand,
} from '../../support/connection.ts';
import { Failure } from '../../support/failure.ts';
import { LARGEST_PAGE } from '../../support/gathering.ts';
import { counted, indented, paragraphs } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';
import {
  checkDeadLetters,
  checkFlush,
  checkMetering,
  checkRecords,
  checkSending,
  readOpenRecords,
} from './billing.ts';
import { attempt, type Check, failed, skipped, type Verdict } from './check.ts';
import {
  checkDeployment,
  checkPermissions,
  checkRegion,
  checkRegisterPage,
  isForbidden,
  NO_HEALTH,
} from './deployment.ts';
import { checkHolds, checkLimits } from './holds.ts';
import { checkListing, listingReader } from './listing.ts';
import { checkNotifications } from './notifications.ts';

const MARKS = { passed: 'ok  ', warned: 'warn', failed: 'FAIL', skipped: 'skip' };
const NEED_A_DEPLOYMENT = [
  'permissions',
  'register-page',
  'listing',
  'dead-letters',
  'flush',
  'metering',
  'sending',
  'records',
  'holds',
  'limits',
  'notifications',
];

interface Flags extends ConnectionFlags {
  registerUrl?: string;
}

const HELP = `
It checks the Region, your permissions, the registration page, each listing's product code, fulfilment
URL and dimensions, the dead letters, the last flush, AWS's last answer, records that are unsent or to be
resolved, holds, limits, and that somebody hears of a sign-up. It changes nothing.
The exit code is 1 if a check fails; a warning leaves it 0.`;

export function addDoctorCommand(program: Command, terminal: Terminal): void {
  const command = remoteCommand(program, 'doctor')
    .description('Check a deployment, and say how to mend what is wrong.')
    .option('--register-url <url>', "the fulfilment URL, if it is not the deployment's own", urlArgument)
    .addHelpText('after', HELP);

  command.action(async (flags: Flags) => {
    const connection = await attempt(openConnection(command));
    if (connection instanceof ClientError && connection.code === 'invalid_argument') throw connection;
    const checks =
      connection instanceof Error
        ? unconnected(connection, flags)
        : await examine(connection, terminal, flags);
    const failures = checks.filter(({ status }) => status === 'failed').length;
    terminal.result({ ok: failures === 0, checks }, checksText(checks));
    if (failures > 0) throw new Failure('checks_failed', `${counted(failures, 'check')} failed.`);
  });
}

function urlArgument(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('Give a whole URL, such as https://aws.example.com/register.');
}

function named(verdicts: Readonly<Record<string, Verdict>>): Check[] {
  return Object.entries(verdicts).map(([name, verdict]) => ({ name, ...verdict }));
}

function unconnected(error: Error, { region }: Flags): Check[] {
  return named({
    deployment: failed(error.message, 'Check --stack and --profile, or give --url.'),
    region: checkRegion(region, undefined),
    ...Object.fromEntries(NEED_A_DEPLOYMENT.map((name) => [name, skipped('No deployment was found.')])),
  });
}

async function examine(connection: Connection, terminal: Terminal, flags: Flags): Promise<Check[]> {
  const { client, url } = connection;
  const { region, profile } = flags;
  terminal.note(`Checking ${url}.`);
  const [healthAnswer, recordsAnswer, holdsAnswer] = await Promise.all([
    attempt(client.operations.health()),
    attempt(readOpenRecords(client)),
    attempt(collect(client.holds.list({ limit: LARGEST_PAGE }))),
  ]);
  const health = healthAnswer instanceof Error ? undefined : healthAnswer;
  const open = recordsAnswer instanceof Error ? undefined : recordsAnswer;
  const origin = health?.domain ? `https://${health.domain}` : url.replace(/\/+$/, '');
  const { registerUrl = `${origin}/register` } = flags;
  const page = await checkRegisterPage(registerUrl);

  const listings = health ? [] : named({ listing: NO_HEALTH });
  for (const product of health?.products ?? []) {
    listings.push(...(await checkListing(product, listingReader(connection, profile), registerUrl)));
  }
  const unread = (what: string, error: Error): Verdict =>
    health && !isForbidden(error)
      ? failed(
          error.message,
          'If the deployment is older than this CLI, deploy it again. Otherwise read the log of the query function.',
        )
      : skipped(`The ${what} could not be read.`);
  return [
    ...named({
      deployment: checkDeployment(url, healthAnswer),
      region: checkRegion(region, health),
      permissions: checkPermissions({
        'GET /v1/health': healthAnswer,
        'GET /v1/records': recordsAnswer,
        'GET /v1/holds': holdsAnswer,
      }),
      'register-page': page,
    }),
    ...listings,
    ...named({
      'dead-letters': health ? checkDeadLetters(health) : NO_HEALTH,
      flush: health ? checkFlush(health, open) : NO_HEALTH,
      metering: health ? checkMetering(health, open) : NO_HEALTH,
      sending:
        health && open ? checkSending(health, open) : skipped('The health or the records could not be read.'),
      records:
        recordsAnswer instanceof Error ? unread('records', recordsAnswer) : checkRecords(recordsAnswer),
      holds: holdsAnswer instanceof Error ? unread('holds', holdsAnswer) : checkHolds(holdsAnswer),
      limits: health ? checkLimits(health) : NO_HEALTH,
      notifications: health ? checkNotifications(health) : NO_HEALTH,
    }),
  ];
}

function checksText(checks: readonly Check[]): string {
  const titleOf = ({ name, product }: Check): string => (product ? `${name} (${product})` : name);
  const width = Math.max(...checks.map((check) => titleOf(check).length));
  const lines = checks.flatMap((check) => [
    `${MARKS[check.status]}  ${titleOf(check).padEnd(width)}  ${check.message}`,
    ...(check.mend
      ? [indented(`Mend: ${check.mend.replaceAll('\n', '\n      ')}`, ' '.repeat(width + 8))]
      : []),
  ]);
  const tally = Object.keys(MARKS).map(
    (status) => `${checks.filter((check) => check.status === status).length} ${status}`,
  );
  return paragraphs(lines.join('\n'), `${tally.join(', ')}.`);
}

import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { EMAIL_ADDRESS } from '../../shared/notifications/settings.ts';
import { CONFIG_FILE_NAMES, readConfigFile } from '../../shared/runtime/config/file.ts';
import { Failure } from '../support/failure.ts';
import { paragraphs, section } from '../support/layout.ts';
import { starterConfig } from '../support/starter-config.ts';
import type { Terminal } from '../support/terminal.ts';

const CONFIG = 'stallkeeper.config.json';
const APP = 'stallkeeper.app.mjs';
const APP_COMMAND = `node ${APP}`;

export function addInitCommand(program: Command, terminal: Terminal): void {
  program
    .command('init')
    .description(
      'Write a configuration and a CDK app that deploys it. Files that exist are left as they are.',
    )
    .argument('[folder]', 'where to write them', '.')
    .option('--email <address>', 'who is told of sign-ups, sales, cancellations and holds', emailArgument)
    .option('--json', 'print the files and the next steps as JSON')
    .action((folder: string, { email }: { email?: string }) => init(folder, email, terminal));
}

function emailArgument(text: string): string {
  if (EMAIL_ADDRESS.test(text)) return text;
  throw new InvalidArgumentError('Give one address, such as sales@example.com.');
}

async function init(folder: string, email: string | undefined, terminal: Terminal): Promise<void> {
  // A new JSON file would be read in place of the seller's own YAML one.
  const config = CONFIG_FILE_NAMES.find((name) => existsSync(join(folder, name))) ?? CONFIG;
  const notifications = { email: email ? [email] : [] };
  const files = {
    [config]: `${JSON.stringify({ ...(await starterConfig()), notifications }, null, 2)}\n`,
    [APP]: appSource(config),
    'cdk.json': `${JSON.stringify({ app: APP_COMMAND }, null, 2)}\n`,
  };
  const written: string[] = [];
  const kept: string[] = [];
  for (const [name, content] of Object.entries(files)) {
    ((await writeIfAbsent(folder, name, content)) ? written : kept).push(name);
  }

  const cdkJson = await readFile(join(folder, 'cdk.json'), 'utf8').catch(() => '');
  // Of a configuration that was there before, too.
  const told =
    (await readConfigFile(join(folder, config)).catch(() => undefined))?.notifications?.email ?? [];
  const next = nextSteps(
    config,
    { told, wanted: email },
    cdkJson.includes(APP) ? '' : ` --app "${APP_COMMAND}"`,
  );
  terminal.result(
    { folder, written, kept, next },
    paragraphs(
      section('Wrote', written),
      section('Already there, and left unchanged', kept),
      section(
        folder === '.' ? 'Next' : `Next, in ${folder}`,
        next.map((step, index) => `${index + 1}. ${step}`),
      ),
    ),
  );
}

async function writeIfAbsent(folder: string, name: string, content: string): Promise<boolean> {
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, name), content, { flag: 'wx' });
    return true;
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall === 'open') return false;
    throw new Failure(
      'cannot_write',
      `${name} was not written (${message}). Name a folder that you may write to.`,
    );
  }
}

interface Addresses {
  /** Those in the configuration. */
  readonly told: readonly string[];
  /** The one given with --email. */
  readonly wanted?: string;
}

function emailSteps({ told, wanted }: Addresses): string[] {
  if (wanted && !told.includes(wanted))
    return [`Add ${wanted} to notifications.email there. It was not added, since the file existed already.`];
  if (told.length > 0) return [];
  return ['Put your address in notifications.email there, or nobody hears when a buyer signs up.'];
}

function nextSteps(config: string, addresses: Addresses, appFlag: string): string[] {
  const email = addresses.wanted ?? addresses.told[0];
  return [
    `Put your product's code, id and dimensions in ${config}.`,
    'Set each holdAbove there to the most billed units that an honest hour could have. More waits for you.',
    ...emailSteps(addresses),
    `Try it with no AWS account: npx stallkeeper sandbox --config ${config}`,
    'Add the CDK command line: npm install --save-dev aws-cdk',
    `With the seller account's credentials: npx cdk bootstrap${appFlag} && npx cdk deploy --all --no-rollback${appFlag}`,
    `Confirm the mail that AWS then sends to ${email ?? 'that address'}.`,
    "Enter the RegisterUrl output as the listing's fulfilment URL, and run: npx stallkeeper doctor",
    'Before real buyers come, go through node_modules/stallkeeper/docs/guides/go-live.md.',
  ];
}

function appSource(config: string): string {
  return `import { join } from 'node:path';
import { App } from 'aws-cdk-lib';
import { createStacks, readConfigFile } from 'stallkeeper/cdk';

// With strong references, CloudFormation refuses to delete the data stack from under the service.
const app = new App({ context: { '@aws-cdk/core:defaultCrossStackReferences': 'strong' } });

const file = app.node.tryGetContext('config') ?? join(import.meta.dirname, '${config}');
const config = await readConfigFile(file).catch((error) => {
  console.error(error.message);
  process.exit(1);
});

// This gives { stallkeeper, serviceStack, dataStack }. Let your app in with stallkeeper.grantRecordUsage(role).
createStacks(app, { config, name: app.node.tryGetContext('name') });

app.synth();
`;
}

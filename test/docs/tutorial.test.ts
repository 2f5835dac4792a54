/** Follows the tutorial word for word, on free ports. `npm run test:package` covers its first step, the install. */
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { openReceiver } from '../notifications/support.ts';
import { blocksOf, ROOT, read } from './blocks.ts';
import { patternOf, Reader } from './reader.ts';

const PAGE = 'docs/tutorial.md';
const PATIENTLY = { timeout: 80_000, interval: 200 };

// Each port is kept until its program starts, so that no other server is given it meanwhile.
const reserved = [await openReceiver(), await openReceiver()];
const [sandboxPort, appPort] = reserved.map(({ url }) => new URL(url).port);
const sandboxUrl = reserved[0].url;
const onFreePorts = (text) =>
  text.replace(/:(4700|3000)\b/g, (_, port) => `:${port === '4700' ? sandboxPort : appPort}`);

const steps = onFreePorts(read(PAGE))
  .split(/^## /m)
  .map((text) => ({
    title: text.split('\n')[0],
    blocks: [...text.matchAll(/^```(sh|text)\n(.*?)^```/gms)].map(([, language, code]) => ({
      language,
      code,
    })),
  }))
  .filter(({ title, blocks }) => blocks.length > 0 && !title.includes('Install'));

const reader = new Reader();
beforeAll(() => reader.setUp());
afterAll(() => reader.cleanUp());
let appOutput: () => string;

async function skipEndOfHour() {
  const { now } = await (await fetch(`${sandboxUrl}/sandbox/health`)).json();
  if (new Date(now).getUTCMinutes() >= 58)
    await fetch(`${sandboxUrl}/sandbox/advance`, { method: 'POST', body: '{"minutes": 2}' });
}

/** Runs a block of commands, and gives their output, or a function that reads it if they go on running. */
async function run(commands) {
  if (commands.startsWith('npx stallkeeper sandbox')) {
    await reserved[0].close();
    return reader.leaveRunning(`${commands.trim()} --port ${sandboxPort}`);
  }
  if (commands.includes('node server.mjs')) {
    // On a busy machine, a cold start can outlast the 5 seconds for which the app waits.
    await fetch(`${sandboxUrl}/v1/access?customer=nobody`);
    await reserved[1].close();
    appOutput = reader.leaveRunning(commands, { STALLKEEPER_URL: sandboxUrl, PORT: appPort });
    return appOutput;
  }
  // The app sends its usage a second later, and a person does not type that fast.
  if (commands === 'npx stallkeeper usage summary\n') {
    const summary = `${sandboxUrl}/v1/usage/summary`;
    await vi.waitFor(
      async () => expect(await (await fetch(summary)).text()).toContain('"accepted":"3"'),
      PATIENTLY,
    );
  }
  // The page shows the wrong event and the right one in the same hour.
  if (commands.includes('--id wrong-event')) await skipEndOfHour();
  const printed = await reader.type(commands);
  expect(printed).not.toContain('undefined');
  return printed;
}

it('the tutorial has its steps', () => {
  expect(
    steps.flatMap(({ blocks }) => blocks).filter(({ language }) => language === 'text').length,
  ).toBeGreaterThan(15);
});

it.each(steps)('step $title prints what the page shows', async ({ blocks }) => {
  let output: string | (() => string);
  for (const { language, code } of blocks) {
    if (language === 'sh') output = await run(code);
    else {
      const source = code.startsWith('Subscription') ? appOutput : output;
      const check = () => expect(typeof source === 'string' ? source : source()).toMatch(patternOf(code));
      await (typeof source === 'string' ? check() : vi.waitFor(check, PATIENTLY));
    }
  }
});

it("the tutorial's code is the example app's", () => {
  const unindented = read('examples/app/server.mjs').replace(/^ +/gm, '');
  const excerpts = blocksOf(PAGE, 'js');
  expect(excerpts).toHaveLength(3);
  for (const excerpt of excerpts) expect(unindented).toContain(excerpt);
});

// Here, because it needs a sandbox with publishing and a running clock.
it("the README's commands publish its listing", async () => {
  const commands = blocksOf('README.md', 'sh').find((block) => block.includes(' apply '));
  const printed = await reader.type(`cd "${ROOT}"\n${onFreePorts(commands)}`);
  expect(printed).toMatch(/^Kind: +Listing\nStatus: +succeeded$/m);
});

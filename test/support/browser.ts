import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { expect } from 'vitest';

const NAMES = ['chromium', 'chromium-browser'];
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  // Routes do not see where a redirect leads, so no name may resolve either.
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--no-proxy-server',
];

export const CHROMIUM =
  process.env.CHROMIUM_PATH ||
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

if (!CHROMIUM) {
  process.stderr.write('The browser tests are skipped: put chromium on PATH, or set CHROMIUM_PATH.\n');
}

/** A browser that stays on loopback. `problems` collects script errors, policy violations and ways out. */
export async function openBrowser() {
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: FLAGS });
  const context = await browser.newContext();
  const problems = [];
  context.setDefaultTimeout(30_000);
  await context.route(
    ({ hostname }) => hostname !== '127.0.0.1',
    (route) => {
      problems.push(`A request for ${route.request().url()}`);
      return route.abort();
    },
  );
  context.on('weberror', (error) => problems.push(error.error().message));
  context.on('console', (message) => {
    // Chromium reports every 4xx and 5xx this way, and the tests check those themselves.
    const isStatus = message.text().includes('responded with a status');
    if (message.type() === 'error' && !isStatus) problems.push(message.text());
  });
  return { context, problems, close: () => browser.close() };
}

const LOOKS = [
  { colorScheme: 'dark', width: 360 },
  { colorScheme: 'light', width: 1280 },
];

/** Runs axe-core and looks for overflow, dark and narrow, then light and wide. SCREENSHOTS names a folder for pictures. */
export async function expectAccessible(page, name) {
  await page.evaluate(axe.source);
  for (const { colorScheme, width } of LOOKS) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 720 });
    // A chart takes its new size in one frame, and is drawn by the next.
    await page.evaluate(
      () => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))),
    );
    const { violations, overflow } = await page.evaluate(async () => ({
      violations: (await window.axe.run({ preload: false })).violations,
      overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    }));
    const { SCREENSHOTS } = process.env;
    if (SCREENSHOTS) {
      await page.screenshot({
        path: join(SCREENSHOTS, `${name}-${colorScheme}.png`),
        fullPage: (await page.locator('dialog[open]').count()) === 0,
      });
    }
    const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    expect({ found, overflow }, `${name}, ${colorScheme}`).toEqual({ found: [], overflow: 0 });
  }
}

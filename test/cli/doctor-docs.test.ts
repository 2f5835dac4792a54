import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, serve } from './support.ts';

const read = (name) => readFileSync(new URL(`../../docs/${name}`, import.meta.url), 'utf8');

test('the CLI page lists every command', async () => {
  const names = (await cli(['--help'])).stdout.match(/(?<=^ {2})[a-z][\w-]+/gm);
  expect(names).toContain('doctor');
  expect(names.filter((name) => !read('reference/cli.md').includes(`\n| \`${name}`))).toEqual(['help']);
});

test('every command line in the runbook and the CLI page is a right call', async () => {
  const { url } = await serve(() => [404, { code: 'absent', detail: 'There is none.' }]);
  const lines = new Set(
    `${read('guides/runbook.md')}${read('reference/cli.md')}`.match(/(?<=`stallkeeper )[^`]+/g),
  );
  expect(lines.size).toBeGreaterThan(20);
  for (const line of lines) {
    const { code, stderr } = await cli([...line.match(/"[^"]*"|\S+/g), '--url', url]);
    expect(code, `${line}: ${stderr}`).toBe(1);
  }
});

import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { cli } from './support.ts';

const { stdout: script } = await cli(['completion', 'bash']);

test.each([
  ['re', 'records refunds revenue report redrive'],
  ['usage ', 'send import summary event void'],
  ['usage --profile prod void --dr', '--dry-run'],
  ['holds release x --st', '--stack'],
  ['records --status c', 'carried covered credited'],
  ['records show tenant-1 --det', '--detail'],
  ['records resolve x w', 'write-off'],
  ['usage void --file ', ''],
])('bash completes "%s" to "%s"', (typed, expected) => {
  const words = `stallkeeper ${typed}`.split(' ');
  const call = `COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _stallkeeper; echo "\${COMPREPLY[*]}"`;
  const offered = execFileSync('bash', ['-c', `${script}\n${call}`, 'bash', ...words], { encoding: 'utf8' });
  expect(offered.trim().split(' ').sort()).toEqual(expected.split(' ').sort());
});

test('the help has every command under a heading of its kind', async () => {
  const { stdout } = await cli(['--help']);
  expect(stdout).toMatch(/^Money:\n {2}revenue/m);
  expect(stdout.split('Other commands:')[1].match(/(?<=^ {2})[a-z]+/gm)).toEqual(['completion', 'help']);
});

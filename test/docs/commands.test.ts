import { globSync } from 'node:fs';
import { expect, it } from 'vitest';
import { cli } from '../cli/support.ts';
import { ROOT, read } from './blocks.ts';

/** In a block, in backticks or after `npx`: the command's words, and the rest of its line. */
const COMMAND_LINE = /(?:^ *|`|\$ |npx |\| )stallkeeper ((?:[a-z][a-z-]*(?: |(?=`|$))){1,2})([^`#\n]*)/gm;

it('every command and flag that the manual shows exists', async () => {
  const flagsByCommand = new Map();
  for (const page of globSync(['README.md', 'docs/**/*.md'], { cwd: ROOT })) {
    for (const [, words, rest] of read(page).replaceAll('\\\n', '').matchAll(COMMAND_LINE)) {
      const command = words.trim();
      flagsByCommand.set(command, [
        ...(flagsByCommand.get(command) ?? []),
        ...(rest.match(/--[a-z-]+/g) ?? []),
      ]);
    }
  }
  expect(flagsByCommand.get('subscriptions adopt')).toContain('--bill-from');

  const unknown = [];
  for (const [command, flags] of flagsByCommand) {
    const words = command.split(' ');
    const help = (await cli([...words, '--help'])).stdout;
    if (!help.startsWith(`Usage: stallkeeper ${words[0]}`)) unknown.push(command);
    // Such as `records`, which stands for `records list`.
    const listing = /^ {2}(show\|)?list /m.test(help) ? (await cli([...words, 'list', '--help'])).stdout : '';
    const known = `${help}${listing}`.match(/--[a-z-]+/g);
    unknown.push(...flags.filter((flag) => !known.includes(flag)).map((flag) => `${command} ${flag}`));
  }
  expect(unknown).toEqual([]);
});

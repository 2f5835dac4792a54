import { existsSync, globSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, read } from './blocks.ts';

const INDEX = 'docs/README.md';
const inManual = globSync('docs/**/*.{md,json}', { cwd: ROOT });
const pages = ['README.md', ...inManual.filter((path) => path.endsWith('.md'))];
const proseOf = (page) => read(page).replace(/^ *```.*?^ *```/gms, '');

const links = pages.flatMap((page) =>
  [...proseOf(page).matchAll(/\]\((?![a-z]+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([text, path, anchor]) => ({
    name: `${page}: ${text}`,
    page,
    target: path ? join(dirname(page), path) : page,
    anchor,
  })),
);
const namesOf = (found) => found.map(({ name }) => name);

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

it('every link leads to a file, and to a heading in it', () => {
  expect(links.length).toBeGreaterThan(300);
  const isBroken = ({ target, anchor }) =>
    !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  expect(namesOf(links.filter(isBroken))).toEqual([]);
});

it('no link leads to a file that the installed package lacks', () => {
  const shipped = ['README.md', 'package.json', ...JSON.parse(read('package.json')).files];
  const isShipped = (path) => shipped.some((entry) => path === entry || path.startsWith(`${entry}/`));
  expect(namesOf(links.filter(({ target }) => !isShipped(target)))).toEqual([]);
});

it('the index lists every page', () => {
  const listed = [INDEX, ...links.filter(({ page }) => page === INDEX).map(({ target }) => target)];
  expect(inManual.filter((path) => !listed.includes(path))).toEqual([]);
});

it('every page that the source names is there', () => {
  const sources = globSync(['{cli,functions,infra,sandbox,scripts,shared}/**/*.{ts,js}', 'biome.json'], {
    cwd: ROOT,
  });
  const named = sources.flatMap((path) => read(path).match(/\bdocs\/[\w/-]+\.md/g) ?? []);
  expect(named).toContain('docs/guides/runbook.md');
  expect(named.filter((page) => !pages.includes(page))).toEqual([]);
});

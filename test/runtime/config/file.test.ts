import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readConfigFile } from '../../../shared/runtime/config/file.ts';
import { parseConfig } from '../../../shared/runtime/config/schema.ts';

const JSON_TEXT = readFileSync('examples/stallkeeper.config.json', 'utf8').replace('"acme"', '"Café"');
const YAML_TEXT = `# The sample product
products:
  - name: Café
    productCode: examplecode0000000000acme
    productId: prod-exampleacme01
    tagKeys: [team]
    dimensions:
      requests: { per: 1000 }
      storage_gb:
      seats:
        aggregate: max
`;

const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-config-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(content) {
  writeFileSync(join(folder, 'config'), content);
  return readConfigFile(join(folder, 'config'));
}

test.each([
  ['UTF-8', (text) => text],
  ['UTF-8 with a byte-order mark', (text) => `\uFEFF${text}`],
  ['UTF-16LE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16BE with no mark', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['Windows-1252 with CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'), 'latin1')],
])('JSON and YAML read the same in %s', async (_, save) => {
  const wanted = parseConfig(JSON.parse(JSON_TEXT));
  expect(await read(save(JSON_TEXT))).toEqual(wanted);
  expect(await read(save(YAML_TEXT))).toEqual(wanted);
});

test('products can share settings through a YAML anchor', async () => {
  const { products } = await read(`products:
  - &first { name: a, productCode: a, lateUsage: drop }
  - { <<: *first, name: b, productCode: b }`);
  expect(products[1]).toMatchObject({ name: 'b', lateUsage: 'drop' });
});

test.each([
  ['no content', '\n', /The file is empty/],
  ['a repeated key', `${YAML_TEXT}      seats:\n`, /unique at line 12/],
  ['a tab', YAML_TEXT.replace('  - ', '\t- '), /Tabs are not allowed as indentation at line 3/],
  ['a // comment', `// Ours\n${JSON_TEXT}`, /line 1.*Comments with \/\//s],
  ['a no-break space', YAML_TEXT.replace('name: ', 'name:\u00A0'), /line 3.*no-break space/s],
  [
    'a bad value',
    YAML_TEXT.replace('max', 'MAX'),
    /config cannot be used:\n.*one of sum, max, level, unique, not "MAX"/,
  ],
])('a file with %s is refused', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('a missing file is named', async () => {
  await expect(readConfigFile(join(folder, 'gone.json'))).rejects.toThrow(/gone\.json.*no such file/s);
});

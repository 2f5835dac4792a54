import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { yamlText } from '../../cli/support/layout.ts';
import { readDocumentFile } from '../../shared/base/input/document-file.ts';
import { certainText } from '../../shared/base/input/whole-text.ts';
import { fileWith } from '../cli/support.ts';

const read = (content, name = 'a.yaml') => readDocumentFile(fileWith(name, content));

it.each(['', '%YAML 1.1\n---\n'])(
  'never changes what was written without quotes, after %j',
  async (start) => {
    const texts = [
      '012345678901',
      '0.10',
      '1.0',
      '0.00000001',
      '12e345',
      '0x1F',
      '+49',
      '.inf',
      '2027-01-31',
      'NO',
      '12345678901234567890',
    ];
    const { document } = await read(`${start}texts: [${texts}]\nvalues: [3, 0.25, -1, true, null]\n007: x\n`);
    expect(document).toEqual({ texts, values: [3, 0.25, -1, true, null], '007': 'x' });
  },
);

it("keeps JSON's numbers as numbers", async () => {
  expect((await read('{\n\t"a": [1.0, 0.00000001, 1E3, "0.10", "a\\/b"]}', 'a.json')).document).toEqual({
    a: [1, 1e-8, 1000, '0.10', 'a/b'],
  });
});

it.each([
  ['a byte-order mark', (text) => `\uFEFF${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-32', (text) => iconv.encode(text, 'utf32le', { addBOM: true })],
  ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
  ['document markers', (text) => `---\n${text}---\n`],
])('reads a file with %s', async (_name, saved) => {
  expect((await read(saved('text: |\n  Café\n  two\n'))).document).toEqual({ text: 'Café\ntwo\n' });
});

it("reads a word processor's punctuation in Windows-1252", async () => {
  const text = 'Acme™ – the “best” café in Acme’s list is €5…';
  expect((await read(iconv.encode(`text: ${text}`, 'win1252'))).document).toEqual({ text });
});

it('reads a file of plain text in the same way', async () => {
  expect(await certainText(iconv.encode('# Café\r\n', 'win1252'))).toBe('# Café\n');
  await expect(certainText(iconv.encode('\n# Привет', 'win1251'))).rejects.toThrow(/Line 2.*not UTF-8/);
});

it('finds the line of a path, or of what should hold it', async () => {
  const { document, lineOf } = await read(
    '# top\nbase: &base\n  x: 1\nlist:\n  - *base\n  - <<: *base\n    y: 2\n',
  );
  expect(document.list).toEqual([{ x: 1 }, { x: 1, y: 2 }]);
  const paths = [[], ['list'], ['list', 0, 'x'], ['list', 1, 'y'], ['list', 1, 'missing', 'deeper']];
  expect(paths.map(lineOf)).toEqual([2, 4, 3, 7, 6]);
});

it.each([
  ['a.yaml', '- a: 1\n- a: 2\n'],
  ['a.json', '[{"a": 1},\n{"a": 2.0}]'],
])('reads a bare list of changes in %s', async (name, text) => {
  const { document, lineOf } = await read(text, name);
  expect([document, lineOf(['ChangeSet', 1, 'a'])]).toEqual([{ ChangeSet: [{ a: 1 }, { a: 2 }] }, 2]);
});

it.each([
  ['a.yaml', '# nothing\n', undefined, 'empty'],
  ['a.yaml', '- a\n', 1, 'must be an object'],
  ['a.yaml', 'a: 1\na: 2\n', 2, 'Keep one'],
  ['a.yaml', 'a:\n\tb: 1\n', 2, 'Indent with spaces'],
  ['a.yaml', 'a:\n\u00A0\u00A0b: 1\n', 2, 'no-break space'],
  ['a.yaml', 'a: 1\n---\nb: 1\n', 2, 'second document'],
  ['a.yaml', 'a: Acme: the best\n', 1, 'put quotes'],
  ['a.yaml', 'a: 1\nb:\u00A01\n', 2, 'no-break space'],
  ['a.json', '```json\n{}\n```', 1, 'Markdown fence'],
  ['a.yaml', Buffer.from([...Buffer.from('a: é\nb: '), 0xe9]), 2, 'mixes UTF-8'],
  ['a.yaml', iconv.encode('a: 1\nb: Привет', 'win1251'), 2, 'not UTF-8'],
  ['a.yaml', iconv.encode('a: |\n  # Привет\n', 'win1251'), 2, 'not UTF-8'],
  ['a.yaml', iconv.encode('a: "x # Привет"', 'win1251'), 1, 'not UTF-8'],
  ['a.yaml', iconv.encode('a: 店', 'shift_jis'), 1, 'not UTF-8'],
  ['a.yaml', 'a:\n\t- b: 1\n\t  c: 2\n', 2, 'Indent with spaces'],
  ['a.yaml', 'a: !Ref b\n', 1, 'in quotes'],
  ['a.yaml', 'a: &a [*a]\n', undefined, 'aliases'],
  ['a.json', '{\n// note\n"a": 1}', 2, 'no comments'],
  ['a.json', '{\n"a": 012345678901}', 2, 'double quotes'],
  ['a.json', '{\n"a": 12345678901234567891}', 2, 'lose digits'],
  ['a.json', '{\n"a": "one\ntwo"}', 2, 'line break'],
])('refuses %s with %j', async (name, content, line, mend) => {
  const { faults } = await read(content, name).catch((error) => error);
  expect([faults[0].line, faults[0].message]).toEqual([line, expect.stringContaining(mend)]);
});

it('reads back all that is written for pull', async () => {
  const texts = [
    '012345678901',
    '0.10',
    'no',
    '2027-01-31',
    '',
    ' a',
    'a: b #c',
    'a\n b',
    '\u001b[2J\u009b\u202e',
    'a\r\nb',
    'A text that is long enough to be wrapped.\nNote:\u00A0b',
    'a\n\n',
  ];
  for (const last of texts) {
    const document = { texts, '<<': 'x', last };
    expect((await read(`${yamlText(document)}\n`)).document).toEqual(document);
  }
});

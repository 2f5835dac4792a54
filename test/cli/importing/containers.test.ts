/** Usage that comes gzipped, in a workbook or through a pipe. */
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { cli, fileWith, scratchFolder } from '../support.ts';

const CSV = readFileSync('examples/usage/usage.csv');
const HEADER = ['customer', 'dimension', 'quantity', 'timestamp'];
/** 10:00 on 18 December 2026, which as a float is just short of the hour. */
const TEN = 46374.416666666664;

const dryRun = (content, ...flags) =>
  cli(['usage', 'import', fileWith('usage', content), '--dry-run', '--json', '--time-zone', 'UTC', ...flags]);

const date = (days) => ({ attributes: ' s="1"', content: `<v>${days}</v>` });

function cellXml(cell, name) {
  if (typeof cell === 'string') return `<c r="${name}" t="inlineStr"><is><t>${cell}</t></is></c>`;
  const { attributes = '', content } = typeof cell === 'number' ? { content: `<v>${cell}</v>` } : cell;
  return `<c r="${name}"${attributes}>${content}</c>`;
}

/** The least that makes an .xlsx file. A row with no cells is left out of it, as Excel does. */
function workbook(sheets, properties = '') {
  const relation = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const each = (write) => Object.keys(sheets).map(write).join('');
  const rowXml = (cells, at) =>
    cells.length
      ? `<row r="${at + 1}">${cells.map((cell, column) => cellXml(cell, 'ABCDEF'[column] + (at + 1))).join('')}</row>`
      : '';
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${relation}"><workbookPr ${properties}/><sheets>${each((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, at) => `<Relationship Id="r${at}" Type="${relation}/worksheet" Target="worksheets/sheet${at}.xml"/>`)}<Relationship Id="s" Type="${relation}/styles" Target="styles.xml"/></Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
  };
  for (const [at, rows] of Object.values(sheets).entries()) {
    parts[`xl/worksheets/sheet${at}.xml`] =
      `<worksheet><sheetData>${rows.map(rowXml).join('')}</sheetData></worksheet>`;
  }
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])));
}

test('a gzipped file is read, in however many parts', async () => {
  const parts = Buffer.concat([gzipSync(CSV.subarray(0, 90)), gzipSync(CSV.subarray(90))]);
  const { json } = await dryRun(parts);
  expect(json.events).toHaveLength(3);
  expect(json).toEqual((await dryRun(CSV)).json);
});

test.each([
  ['a gzip file that is cut short', gzipSync(CSV).subarray(0, -9), /cut short/],
  ['an empty gzip file', gzipSync(''), /empty/],
  ['a zip archive', zipSync({ 'usage.csv': CSV }), /Unpack it/],
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /\.xls workbook/],
  ['Parquet', Buffer.from('PAR1\x15\x04'), /Parquet/],
])('%s is refused whole', async (_, content, cause) => {
  expect((await dryRun(content)).json).toEqual({
    error: { code: 'unreadable_file', message: expect.stringMatching(cause) },
  });
});

test('standard input and a pipe are read, and leave no copy behind', async () => {
  const env = {
    ...process.env,
    TMPDIR: scratchFolder(),
    NODE: process.execPath,
    NODE_DISABLE_COMPILE_CACHE: '1',
  };
  const script = `gzip -c examples/usage/usage.csv |
    "$NODE" cli/main.ts usage import - <(cat examples/usage/usage.jsonl) --dry-run --json`;
  const { stdout } = await promisify(execFile)('bash', ['-c', script], { env });
  const { events } = (await dryRun(CSV)).json;
  expect(JSON.parse(stdout).events).toEqual([...events, ...events]);
  expect(readdirSync(env.TMPDIR)).toEqual([]);
});

test.each([
  ['1900', '', 0],
  ['1904', 'date1904="1"', 1462],
])('a workbook with the %s calendar gives the events and ids of its CSV', async (_, calendar, offset) => {
  const rows = [
    ['007', 'd', 1.234, date(TEN - offset)],
    [222233334444, 'd', { content: '<f>1+1</f><v>2</v>' }, TEN - offset],
  ];
  const { json } = await dryRun(
    workbook({ Notes: [['Hello']], Usage: [['December'], [], HEADER, ...rows] }, calendar),
  );
  const csv = `${HEADER}\n007,d,1.234,2026-12-18 10:00\n222233334444,d,2,2026-12-18 10:00\n`;
  expect(json.events).toHaveLength(2);
  expect(json).toEqual((await dryRun(csv, '--decimal', 'point')).json);
});

test('a formula with no result is a bad row, and not an empty cell', async () => {
  const row = (requests) => ['a', date(46374), date(0.4375), requests];
  const failed = { attributes: ' t="e"', content: '<f>1/0</f><v>#DIV/0!</v>' };
  const rows = [
    ['customer', 'date', 'time', 'requests'],
    row(5),
    [],
    row(failed),
    row({ content: '<f>1+1</f><v/>' }),
  ];
  expect((await dryRun(workbook({ Usage: rows }), '--dimensions', 'requests')).json).toMatchObject({
    events: [{ quantity: '5', timestamp: '2026-12-18T10:30:00Z' }],
    problems: [4, 5].map((line) => ({ line, message: expect.stringContaining('formula under "requests"') })),
  });
});

test('of several sheets with usage, none is chosen unasked', async () => {
  const sheet = (quantity) => [HEADER, ['a', 'd', quantity, date(TEN)]];
  const bytes = workbook({ May: sheet(1), June: sheet(2) });
  expect((await dryRun(bytes)).json.error.message).toMatch(/"May", "June".*--sheet/);
  expect((await dryRun(bytes, '--sheet', 'June')).json.events).toMatchObject([{ quantity: '2' }]);
  expect((await dryRun(bytes, '--sheet', 'July')).json.error.message).toContain('no sheet "July"');
});

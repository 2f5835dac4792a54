import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { readNumber } from '../../../cli/importing/numbers.ts';
import { readTime, writtenTime } from '../../../cli/importing/times.ts';
import { cli, fileWith } from '../support.ts';

const CLEAN = readFileSync('examples/usage/usage.csv', 'utf8');
const LINES = readFileSync('examples/usage/usage.jsonl', 'utf8');
const LIST = JSON.parse(`[${LINES.trim().replaceAll('\n', ',')}]`);
const EVENTS = LIST.map((event) => ({ ...event, quantity: String(event.quantity) }));
const HEADER = 'customer,dimension,quantity,timestamp';
const AT = '2026-12-18T10:15:00Z';

const dryRun = (content, ...flags) =>
  cli(['usage', 'import', fileWith('usage', content), '--dry-run', '--json', ...flags]);
const rows = (...lines) => [HEADER, ...lines, ''].join('\n');

test.each([
  ['CSV', CLEAN],
  ['TSV', CLEAN.replaceAll(',', '\t')],
  ['JSON Lines', LINES],
  ['a JSON list', JSON.stringify(LIST)],
  ['a request body', JSON.stringify({ events: LIST }, null, 2)],
  ['what jq prints', LIST.map((event) => JSON.stringify(event, null, 2)).join('\n')],
  ['a byte-order mark', `\uFEFF${CLEAN}`],
  ['UTF-16LE', iconv.encode(LINES, 'utf16le', { addBOM: true })],
  ['UTF-16BE with no mark', iconv.encode(CLEAN, 'utf16be')],
  ['Windows-1252 and CRLF', iconv.encode(CLEAN.replaceAll('\n', '\r\n'), 'win1252')],
  ['carriage returns', CLEAN.replaceAll('\n', '\r')],
  ['semicolons', `sep=;\n${CLEAN.replaceAll(',', ';').replace('12.5', '12,5').replace('1500', '1.500')}`],
  ['grouped digits', CLEAN.replace('1500', '"1,500"').replace(',1234567', ',1\u202F234\u202F567')],
  ['other headings', CLEAN.replace(/.*/, 'Event ID, Customer ,DIMENSION,Quantity,Time Stamp,Tag: team')],
  ['a title and empty rows', `Usage by customer, December\n\n${CLEAN.replaceAll('\n', '\n,,,\n\n')}`],
  ['a header in capitals', CLEAN.replace(/.*/, (header) => header.toUpperCase())],
  ['a header in title case', CLEAN.replace('tags.team', 'Tags.Team')],
  ['a column of notes', CLEAN.replaceAll('\n', ',note\n')],
  ['quotes everywhere', CLEAN.replace(/[^,\n]+/g, '"$&"')],
  ['zeros kept by a formula', CLEAN.replace('0001', '="0001"').replace('0002', "'0002")],
  ['a column of tags', CLEAN.replace('tags.team', 'tags').replace(/search|Café/g, 'team=$&')],
])('%s gives the same events', async (_, content) => {
  const { code, json } = await dryRun(content);
  expect({ code, json }).toEqual({ code: 0, json: { events: EVENTS } });
});

test.each([
  '2026-12-18 11:15:00+01',
  '2026-12-18 10:15:00.000000 UTC',
  '2026-12-18 05:15:00 -0500 EST',
  '2026-12-18 05:15:00 America/New_York',
  '2026-12-18T11:15+01:00[Europe/Paris]',
  '2026/12/18 11:15',
  '20261218T101500Z',
  '18.12.2026 11:15',
  '12/18/26 11:15 AM',
  '18-DEC-26 10.15.00.000000 AM +00:00',
  'December 18, 2026 at 11:15 am',
  'Fri, 18 Dec 2026 10:15:00 GMT',
  'Fri Dec 18 10:15:00 UTC 2026',
  'Fri Dec 18 2026 11:15:00 GMT+0100 (Central European Standard Time)',
  '18/Dec/2026:10:15:00 +0000',
  '1797588900',
  '1797588900000',
  '46374.46875',
])('the time %s is read', (text) => {
  expect(readTime(writtenTime(text), undefined, 'Europe/Berlin')).toBe(Date.parse(AT));
});

test.each([
  '2026-02-30 10:00',
  '2026-12-18 25:00',
  '2026-12-18 10:15 CST',
  '2026-10-25 02:30',
  '2026-03-29 02:30',
])('the time %s is not guessed at', (text) =>
  expect(readTime(writtenTime(text), undefined, 'Europe/Berlin')).toHaveProperty('fault'),
);

test.each([
  ['12,34,567.5', 'point', '1234567.5'],
  ["1'234,5", 'comma', '1234.5'],
  ['1.5E+03', 'point', '1500'],
  ['１２．５', 'point', '12.5'],
  ['2,5e-3', 'comma', '0.0025'],
  ['1,23', 'point', undefined],
  ['0.125', 'comma', undefined],
])('%s with a decimal %s is %s', (text, mark, plain) => expect(readNumber(text, mark)).toBe(plain));

test.each([
  [rows(`a,d,1.234,${AT}`), '--decimal', 'comma', { quantity: '1234' }],
  [rows(`a,d,"1,234",${AT}`, `a,d,1.5,${AT}`, `a,d,"1,5",${AT}`), '--decimal', 'point', { quantity: '1234' }],
  [rows('a,d,1,03/04/2026 10:00Z'), '--date-order', 'dmy', { timestamp: '2026-04-03T10:00:00Z' }],
  [rows('a,d,1,2026-12-18 05:15'), '--time-zone', 'America/New_York', { timestamp: AT }],
  [iconv.encode(rows(`Иван,d,1,${AT}`), 'win1251'), '--encoding', 'windows-1251', { customer: 'Иван' }],
  [`${HEADER},prodcut\na,d,1,${AT},x`, '--ignore', 'Prodcut', { customer: 'a' }],
  [
    Buffer.from(rows(`Caf\xC3\xA9,d,1,${AT}`, `\xE8,d,1,${AT}`), 'latin1'),
    '--encoding',
    'utf-8',
    { customer: 'Café' },
  ],
  [`Kunde,dimension,quantity,time\na,d,1,${AT}`, '--column', 'Kunde=customer', { customer: 'a' }],
  ['customer,dimension,quantity\na,d,1', '--batch', 'december', { quantity: '1' }],
])('doubt %# is refused, and names the flag that settles it', async (content, flag, value, wanted) => {
  const refused = await dryRun(content);
  expect([refused.code, refused.json.events ?? []]).toEqual([1, []]);
  expect(refused.stderr).toContain(flag);
  expect((await dryRun(content, flag, value)).json.events[0]).toMatchObject(wanted);
});

test('the last row settles the first', async () => {
  const { json } = await dryRun(rows('a,d,1.234,03/04/2026 10:00Z', 'a,d,0.5,03/14/2026 10:00Z'));
  expect(json.events[0]).toMatchObject({ quantity: '1.234', timestamp: '2026-03-04T10:00:00Z' });
});

test('bad rows are listed at their lines, and swallow no good one', async () => {
  const { code, json } = await dryRun(
    `${HEADER},tags.team
"a,d,1,${AT}
"b",d,2,${AT},"two
lines"
c,d,-1,${AT}
d,d,1,5,${AT},x
1.23457E+11,d,1,${AT}
e,d,0.30000000000000004,${AT},5" disk
f,d,1,2026-12-18 10:00
g,d,1`,
  );
  expect(code).toBe(1);
  expect(json.events.map(({ quantity, tags }) => [quantity, tags.team])).toEqual([
    ['2', 'two\nlines'],
    ['0.3', '5" disk'],
  ]);
  const reasons = {
    2: /quote/,
    5: /negative/,
    6: /1,5 is one number/,
    7: /rounded/,
    9: /--time-zone/,
    10: /ends/,
  };
  expect(json.problems).toMatchObject(
    Object.entries(reasons).map(([line, reason]) => ({
      line: Number(line),
      message: expect.stringMatching(reason),
    })),
  );
});

test('JSON keeps long numbers, and a broken line costs only itself', async () => {
  const good = '{"id":12345678901234567890,"customer":"a","dimension":"d","quantity":9007199254740993}';
  const { json } = await dryRun([good, '{"id":', good.replace('}', ',"quantity":1}'), good].join('\n'));
  const event = { id: '12345678901234567890', quantity: '9007199254740993' };
  expect(json).toMatchObject({ events: [event, event], problems: [{ line: 2 }, { line: 3 }] });
});

test('a JSON document that is cut short is refused whole', async () => {
  const { json } = await dryRun(JSON.stringify(LIST, null, 2).slice(0, -2));
  expect(json.error.code).toBe('unreadable_file');
});

test('rows and line numbers survive the borders between pieces of a file', async () => {
  const body = `a,d,1,${AT},"é\r\n""x"""\r\n`.repeat(1000);
  const { json } = await dryRun(`${HEADER},tags.team\r\n${body}a,d,many,${AT}\r\n`);
  expect(new Set(json.events.map(({ id }) => id)).size).toBe(1000);
  expect(new Set(json.events.map(({ tags }) => tags.team))).toEqual(new Set(['é\n"x"']));
  expect(json.problems).toMatchObject([{ line: 2002 }]);
});

test('the id of a row never changes', async () => {
  const { json } = await dryRun(`${HEADER},tags.team\ntenant-1,requests,1500.0,${AT},search`);
  expect(json.events[0].id).toBe('import-ff821882be30e2d421d330789a9339df-1');
});

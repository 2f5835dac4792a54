/** The shapes in which warehouses and data tools export usage. */
import { expect, test } from 'vitest';
import { cli, fileWith } from '../support.ts';

const AT = '2026-12-18T10:15:00Z';
const HEADER = 'customer,dimension,quantity,timestamp';
const UTC = ['--time-zone', 'UTC'];

const dryRun = (lines, ...flags) =>
  cli(['usage', 'import', fileWith('usage', `${lines.join('\n')}\n`), '--dry-run', '--json', ...flags]);
const eventsIn = async (...args) => {
  const { code, json, stderr } = await dryRun(...args);
  expect(code, stderr).toBe(0);
  return json.events;
};
const cell = (text) => `"${text.replaceAll('"', '""')}"`;

test.each([
  ['date,hour', '2026-12-18,10', 'hour=hour', '10:00:00'],
  ['event_date,Stunde', '18.12.2026,10:15', 'Stunde=hour', '10:15:00'],
  ['date,час', '2026-12-18,7', 'час=hour', '07:00:00'],
  ['date,slot', '2026-12-18,3 PM', 'slot=hour', '15:00:00'],
  ['date,slot', '2026-12-18,10-11', 'slot=hour', '10:00:00'],
  ['date,slot', '2026-12-18,10:00-11:00', 'slot=hour', '10:00:00'],
  ['date,slot', '2026-12-18,23:45 – 24:00', 'slot=hour', '23:45:00'],
  ['date,slot', '2026-12-18,H10', 'slot=hour', '10:00:00'],
  ['date,Zeit', '2026-12-18,10 Uhr', 'Zeit=hour', '10:00:00'],
  ['date,時', '2026-12-18,10時', '時=hour', '10:00:00'],
  ['timestamp,hr', '2026-12-18T00:00:00Z,23', 'hr=hour', '23:00:00'],
  ['timestamp,minute', '2026-12-18 10:00,45', 'minute=minute', '10:45:00'],
  ['timestamp,second', '2026-12-18 10:45,30', 'second=second', '10:45:30'],
  ['timestamp,half', '2026-12-18 03:15,PM', 'half=am-pm', '15:15:00'],
  ['timestamp,place', '2026-12-18 11:15,Europe/Berlin', 'place=zone', '10:15:00'],
  ['timestamp,utc_offset', '2026-12-18 05:15,-05:00', 'utc_offset=zone', '10:15:00'],
])('the second of %s is never left out unasked', async (headings, cells, column, time) => {
  const lines = [`customer,dimension,quantity,${headings}`, `a,seats,5,${cells}`];
  const { error } = (await dryRun(lines, ...UTC)).json;
  expect(error).toMatchObject({
    code: 'ambiguous_file',
    message: expect.stringContaining(`--column "${column}"`),
  });
  expect(await eventsIn(lines, ...UTC, '--column', column)).toMatchObject([
    { timestamp: `2026-12-18T${time}Z` },
  ]);
});

test('so is an hour in JSON, or a whole time beside a date', async () => {
  const json = ['{"customer":"a","dimension":"d","quantity":1,"date":"2026-12-18","hour":10}'];
  expect((await dryRun(json, ...UTC)).json.error.message).toContain('"hour=hour"');
  expect(await eventsIn(json, ...UTC, '--column', 'hour=hour')).toMatchObject([
    { timestamp: '2026-12-18T10:00:00Z' },
  ]);
  const both = ['customer,dimension,quantity,date,created', `a,d,1,2026-12-18,${AT}`];
  expect((await dryRun(both, ...UTC)).json.error.message).toContain('"created=timestamp"');
});

test.each(['2026-12-18T10', '2026-12-18 10', '2026/12/18/10', '2026121810'])(
  '%s is an hour, and is not left out beside a date',
  async (hour) => {
    const lines = ['customer,dimension,quantity,date,bucket', `a,d,1,2026-12-18,${hour}`];
    expect((await dryRun(lines, ...UTC)).json.error.message).toContain('"bucket=timestamp"');
    expect(await eventsIn(lines, ...UTC, '--column', 'bucket=timestamp', '--ignore', 'date')).toMatchObject([
      { timestamp: '2026-12-18T10:00:00Z' },
    ]);
  },
);

test.each([
  ['Zeit', ['10', 'n/a']],
  ['Zeit', ['\\\\N', '11']],
  ['seconds_since_midnight', ['36000']],
  ['time_of_day', ['0.416667']],
])('the column %s with %j is asked about', async (heading, cells) => {
  const lines = [
    `customer,dimension,quantity,date,${heading}`,
    ...cells.map((it) => `a,d,1,2026-12-18,${it}`),
  ];
  expect((await dryRun(lines, ...UTC)).json.error.message).toContain(
    `"${heading}" could be part of the time`,
  );
});

test('a span of many hours is a bad row, and not a time with an offset', async () => {
  const lines = ['customer,dimension,quantity,date,time', 'a,d,1,2026-12-18,09:00-12:00'];
  expect((await dryRun(lines, ...UTC)).json.problems).toMatchObject([{ line: 2, code: 'invalid_timestamp' }]);
});

test('beside a column of hours, one that could hold the minutes is asked about', async () => {
  const lines = ['customer,dimension,quantity,date,час,минута', 'a,d,1,2026-12-18,10,45'];
  expect((await dryRun(lines, ...UTC, '--column', 'час=hour')).json.error.message).toContain(
    '"минута=minute"',
  );
});

test('an hour that is left out gives the id that the row had without it', async () => {
  const lines = ['customer,dimension,quantity,date,hour', 'a,d,1,2026-12-18,10'];
  const without = await eventsIn([HEADER, 'a,d,1,2026-12-18'], ...UTC);
  expect(await eventsIn(lines, ...UTC, '--ignore', 'hour')).toEqual(without);
});

test.each([
  ['timestamp,hour', [`${AT},10`, '2026-12-18T00:00:00Z,0']],
  ['timestamp,retries', [`${AT},2`, '2026-12-18T00:00:00Z,3']],
  ['date,cost', ['2026-12-18,12', '2026-12-18,310']],
  ['date,availability_zone,month', ['2026-12-18,us-east-1a,2026-12-01']],
])('the others of %s add nothing to the time, and need no flag', async (headings, rows) => {
  const lines = [`customer,dimension,quantity,${headings}`, ...rows.map((row) => `a,d,1,${row}`)];
  expect(await eventsIn(lines, ...UTC)).toHaveLength(rows.length);
});

test('date and time are read together, and a row that lacks one is not put at midnight', async () => {
  const rows = ['2026-12-18,10:15 AM', '2026-12-18,', ',10:15', '2026-12-18,24', '2026-12-18 09:00,10:15'];
  const { json } = await dryRun(
    ['id,customer,dimension,quantity,date,time', ...rows.map((row) => `1,a,d,1,${row}`)],
    ...UTC,
  );
  expect(json).toMatchObject({
    events: [{ timestamp: AT }],
    problems: [3, 4, 5, 6].map((line) => ({ line })),
  });
});

test('computed quantities are rounded with one note, but never to nothing', async () => {
  const quantities = [
    '0.3333333333333333',
    '0.6666666667',
    '9007199254740993.9999995',
    '0.30000000000000004',
    '1e-8',
  ];
  const { json, stderr } = await dryRun([HEADER, ...quantities.map((quantity) => `a,d,${quantity},${AT}`)]);
  expect(json.events.map(({ quantity }) => quantity)).toEqual([
    '0.333333',
    '0.666667',
    '9007199254740994',
    '0.3',
  ]);
  expect(json.problems).toMatchObject([{ line: 6, code: 'invalid_quantity' }]);
  expect(stderr.match(/rounded.*/g)).toEqual([
    'rounded the quantity of 3 rows to six places, as on line 2 to 0.333333.',
  ]);
});

test.each(['\\\\N', '\\N', 'NULL', 'null', '(null)', '<NA>'])('%s is an empty cell', async (none) => {
  const [event] = await eventsIn([`${HEADER},tags.team,tags,product`, `a,d,1,${AT},${none},${none},${none}`]);
  expect(Object.keys(event).sort()).toEqual(['customer', 'dimension', 'id', 'quantity', 'timestamp']);
});

test.each([
  ['Athena', '{team=search, inc, env=prod, none=null}'],
  ["Athena's structs", '[{key=team, value=search, inc}, {key=env, value=prod}]'],
  ['Spark', '{team -> search, inc, env -> prod}'],
  ['early Spark', 'Map(team -> search, inc, env -> prod)'],
  ['ClickHouse', "{'team':'search, inc','env':'prod'}"],
  ['Python', "{'team': \"search, inc\", 'env': 'prod', 'none': None}"],
  ['pandas', "[('team', 'search, inc'), ('env', 'prod')]"],
  ['PostgreSQL', '"team"=>"search, inc", "env"=>"prod", "none"=>NULL'],
  ['BigQuery', '[{"key":"team","value":"search, inc"},{"key":"env","value":"prod"}]'],
  ['Snowflake', '{\n  "env": "prod",\n  "team": "search, inc"\n}'],
])("%s's map gives its tags", async (_, map) => {
  const [{ tags }] = await eventsIn([`${HEADER},tags`, `a,d,1,${AT},${cell(map)}`]);
  expect(tags).toEqual({ team: 'search, inc', env: 'prod' });
});

test.each(['{team}', '{team=search', '{"team":"a",', '{"team":{"a":1}}', '{a={b=c}}', '["a"]', '{a=1, a=2}'])(
  'the tags %s are a bad row',
  async (map) => {
    expect((await dryRun([`${HEADER},tags`, `a,d,1,${AT},${cell(map)}`])).json.problems).toHaveLength(1);
  },
);

test("BigQuery's JSON has its tags in a list", async () => {
  const event = { customer: 'a', dimension: 'd', quantity: '1', timestamp: AT };
  const line = JSON.stringify({ ...event, tags: [{ key: 'team', value: 7 }] });
  expect(await eventsIn([line])).toMatchObject([{ tags: { team: '7' } }]);
});

test.each(['event_timestamp', 'EVENT_TIME', 'usageDate', 'ts', 'occurred_at'])(
  '%s is the timestamp, unless there is one',
  async (heading) => {
    const plain = await eventsIn([HEADER, `a,d,1,${AT}`]);
    expect(await eventsIn([`customer,dimension,quantity,${heading}`, `a,d,1,${AT}`])).toEqual(plain);
    expect(await eventsIn([`${HEADER},${heading}`, `a,d,1,${AT},2026-12-01T01:00:00Z`])).toEqual(plain);
  },
);

test('a column for each dimension gives an event for each filled cell', async () => {
  const table = ['id,customer,timestamp,requests,GB', `7,a,${AT},5,0.5`, `8,a,${AT},,0`, `9,a,${AT},,`];
  expect((await dryRun(table)).json.error.message).toContain('--dimensions "requests,GB"');
  const flags = ['--dimensions', 'requests', '--column', 'GB=dimensions.storage_gb'];
  const events = await eventsIn(table, ...flags);
  expect(events.map(({ id, dimension, quantity }) => [id, dimension, quantity])).toEqual([
    ['7:requests', 'requests', '5'],
    ['7:storage_gb', 'storage_gb', '0.5'],
    ['8:storage_gb', 'storage_gb', '0'],
  ]);
  const json = `{"id":7,"customer":"a","timestamp":"${AT}","requests":5,"GB":0.5}`;
  expect(await eventsIn([json], ...flags)).toEqual(events.slice(0, 2));
  expect((await dryRun(table, '--dimensions', 'requests')).json.error.message).toContain('"GB" is none of');
});

test('a key takes the place of a quantity, and stays text', async () => {
  const events = await eventsIn(['customer,dimension,key,timestamp', `a,users,007,${AT}`, `a,users,7,${AT}`]);
  const event = { id: expect.stringMatching(/-1$/), customer: 'a', dimension: 'users', timestamp: AT };
  expect(events).toEqual(['007', '7'].map((key) => ({ ...event, key })));
  const json = ['"007"', '7'].map(
    (key) => `{"customer":"a","dimension":"users","key":${key},"timestamp":"${AT}"}`,
  );
  expect(await eventsIn(json)).toEqual(events);
});

test('beside a quantity a key is left out, so that the row keeps its id', async () => {
  const { json, stderr } = await dryRun([`${HEADER},key`, `a,d,5,${AT},row-1`, `a,users,,${AT},ann`]);
  const [plain] = await eventsIn([HEADER, `a,d,5,${AT}`]);
  expect(json.events).toEqual([plain, expect.objectContaining({ key: 'ann' })]);
  expect(stderr).toContain('left out: "key"');
});

test('a key that is missing, too long or rounded is a bad row', async () => {
  const keys = ['\\\\N', 'k'.repeat(257), '1.23457E+11', 'k'.repeat(256)];
  const { json } = await dryRun([
    'customer,dimension,key,timestamp',
    ...keys.map((key) => `a,users,${key},${AT}`),
  ]);
  expect(json).toMatchObject({ events: [{ key: keys[3] }], problems: [2, 3, 4].map((line) => ({ line })) });
});

import { cpus, loadavg } from 'node:os';
import { catalogue } from './catalogue.ts';
import { consolePages } from './console.ts';
import { idleFlush } from './idle.ts';
import { importTime } from './imports.ts';
import { ingestRate, keptPerEvent, writeUnits } from './ingest.ts';
import { monthRevenue } from './revenue.ts';
import { HEADINGS, heading, line } from './rows.ts';
import { manyCustomers, manyEvents, manyKeys, manyTagSets, sealReads, voidRange } from './scale.ts';
import { sealAndSend, sendRate } from './sending.ts';

const tables = [];
const BENCHMARKS = {
  send: sendRate,
  flush: sealAndSend,
  ingest: ingestRate,
  writes: writeUnits,
  kept: keptPerEvent,
  reads: sealReads,
  idle: idleFlush,
  customers: manyCustomers,
  events: manyEvents,
  tags: manyTagSets,
  keys: manyKeys,
  void: voidRange,
  revenue: monthRevenue,
  console: consolePages,
  demo: async () => (await import('./demo.ts')).demoMonth(),
  imports: importTime,
  catalogue,
  async cost() {
    // Loaded late, since it brings CDK with it.
    const { rows, table } = await (await import('./cost.ts')).monthlyCost();
    tables.push(table);
    return rows;
  },
};
const NAMES = Object.keys(BENCHMARKS);

const chosen = process.argv.length > 2 ? process.argv.slice(2) : NAMES;
const unknown = chosen.find((name) => !NAMES.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark named "${unknown}". Choose from: ${NAMES.join(', ')}.`);
  process.exit(2);
}

// Clients that the production code makes must find neither a real account nor a real endpoint.
for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
Object.assign(process.env, {
  AWS_REGION: 'us-east-1',
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  AWS_EC2_METADATA_DISABLED: 'true',
});

const load = () => loadavg()[0].toFixed(1);
console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, load ${load()}\n`);
console.log(heading(HEADINGS));
for (const name of chosen) for (const cells of await BENCHMARKS[name]()) console.log(line(cells));
for (const table of tables) console.log(`\n${table}`);
console.log(`\n${Math.round(process.uptime())} s, load ${load()}`);

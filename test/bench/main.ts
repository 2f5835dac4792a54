import { cpus, loadavg } from 'node:os';
import { catalogue } from './catalogue.ts';
import { costTable } from './cost.ts';
import { idleFlush } from './idle.ts';
import { importTime } from './imports.ts';
import { ingestRate, writeUnits } from './ingest.ts';
import { HEADINGS, heading, line } from './rows.ts';
import { manyCustomers, manyEvents, manyTagSets } from './scale.ts';
import { sealAndSend, sendRate } from './sending.ts';

const BENCHMARKS = {
  send: sendRate,
  flush: sealAndSend,
  ingest: ingestRate,
  writes: writeUnits,
  idle: idleFlush,
  customers: manyCustomers,
  events: manyEvents,
  tags: manyTagSets,
  imports: importTime,
  catalogue,
};
const NAMES = [...Object.keys(BENCHMARKS), 'cost'];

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
const timed = chosen.filter((name) => name !== 'cost');
if (timed.length > 0) console.log(heading(HEADINGS));
for (const name of timed) for (const cells of await BENCHMARKS[name]()) console.log(line(cells));
if (chosen.includes('cost')) console.log(`\n${await costTable()}`);
console.log(`\n${Math.round(process.uptime())} s, load ${load()}`);

// Measures the peak memory of `usage import` on a million rows: node test/cli/importing/memory.ts [csv|jsonl|json] [--dry-run]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';

const ROWS = 1_000_000;
const LIMIT_MB = 256;
const REPORT_PEAK =
  'data:text/javascript,import{writeSync}from"node:fs";process.on("exit",()=>writeSync(3,String(process.resourceUsage().maxRSS)))';
const [format = 'csv', dryRun] = process.argv.slice(2);

function line(index) {
  const timestamp = new Date(Date.UTC(2026, 11, 1) + index * 1000).toISOString();
  const event = {
    customer: `tenant-${index % 500}`,
    dimension: 'requests',
    quantity: index % 977,
    timestamp,
  };
  if (format === 'csv') return `${Object.values(event).join(',')},search\n`;
  const text = JSON.stringify({ ...event, tags: { team: 'search' } });
  return format === 'json' ? `${index === 0 ? '[' : ','}${text}` : `${text}\n`;
}

const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-import-'));
const file = join(folder, `usage.${format}`);
if (format === 'csv') appendFileSync(file, 'customer,dimension,quantity,timestamp,tags.team\n');
for (let from = 0; from < ROWS; from += 10_000) {
  appendFileSync(file, Array.from({ length: 10_000 }, (_, offset) => line(from + offset)).join(''));
}
if (format === 'json') appendFileSync(file, ']');

let received = 0;
const server = createServer(async (request, response) => {
  const { events } = await json(request);
  received += events.length;
  response.end(JSON.stringify({ results: events.map(({ id }) => ({ id, status: 'accepted' })) }));
}).listen(0, '127.0.0.1');
await once(server, 'listening');

const started = Date.now();
const target = dryRun ? ['--dry-run'] : ['--url', `http://127.0.0.1:${server.address().port}`];
const child = spawn(
  process.execPath,
  ['--import', REPORT_PEAK, 'cli/main.ts', 'usage', 'import', file, '--json', ...target],
  { stdio: ['ignore', 'pipe', 'inherit', 'pipe'] },
);
child.stdout.setEncoding('utf8').on('data', (text) => {
  if (dryRun) received += text.split('\n').length - 1;
});
const [kilobytes, [code]] = await Promise.all([json(child.stdio[3]), once(child, 'close')]);
const figures = {
  events: dryRun ? received - 2 : received,
  fileMb: Math.round(statSync(file).size / 1e6),
  peakMb: Math.round((kilobytes * 1024) / 1e6),
  seconds: Math.round((Date.now() - started) / 1000),
};
server.close();
rmSync(folder, { recursive: true });
process.stdout.write(`${JSON.stringify(figures)}\n`);
process.exitCode = code === 0 && figures.events === ROWS && figures.peakMb <= LIMIT_MB ? 0 : 1;

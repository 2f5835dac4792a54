// Run inside a seller's project, which has no bundler: prints the status of the console's page, its files and a call.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';

const PATHS = ['', 'console.js', 'console.css', 'inter-latin-wght-normal.woff2', 'licenses.txt', 'v1/holds'];

const deployment = createServer((_, response) => response.end('{"items":[]}')).listen(0, '127.0.0.1');
await once(deployment, 'listening');
const flags = [
  '--url',
  `http://127.0.0.1:${deployment.address().port}`,
  '--port',
  '0',
  '--no-open',
  '--json',
];
const command = spawn('node_modules/.bin/stallkeeper', ['console', ...flags], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
try {
  const { value: line } = await createInterface(command.stdout)[Symbol.asyncIterator]().next();
  const { url } = JSON.parse(line);
  console.log(JSON.stringify(await Promise.all(PATHS.map(async (path) => (await fetch(url + path)).status))));
} finally {
  command.kill();
  deployment.close().closeAllConnections();
}

import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEPLOYED_CONFIG_FILE } from '../../shared/runtime/config/deployed.ts';
import { parseConfig } from '../../shared/runtime/config/schema.ts';
import { acme } from '../support/backend.ts';
import { bundle, scratch } from './bundling.ts';
import { atMost, median, row } from './rows.ts';
import { times } from './seller.ts';

const ROUNDS = 41;
const CLIENTS = {
  register: {
    dynamodb: 'DynamoDBClient',
    'marketplace-metering': 'MarketplaceMeteringClient',
    sqs: 'SQSClient',
  },
  ingest: { dynamodb: 'DynamoDBClient' },
};
const TIMER =
  'const start = performance.now(); await import(process.argv[1]); process.stdout.write(String(performance.now() - start));';

function importMs(file) {
  const env = {
    ...process.env,
    LAMBDA_TASK_ROOT: scratch,
    TABLE_NAME: 'table',
    DEPLOYMENT_NAME: 'bench',
    LIFECYCLE_QUEUE_URL: 'http://127.0.0.1/unused',
  };
  return Number(execFileSync(process.execPath, ['--input-type=module', '-e', TIMER, file], { env }));
}

function clientsAlone(clients) {
  const construct = ([service, client]) =>
    `import { ${client} } from '@aws-sdk/client-${service}'; new ${client}({});`;
  return Object.entries(clients).map(construct).join('\n');
}

export function importTime() {
  writeFileSync(join(scratch, DEPLOYED_CONFIG_FILE), JSON.stringify(parseConfig(acme())));
  return Object.entries(CLIENTS).map(([name, clients]) => {
    const files = [
      bundle(name, `export * from '../../functions/${name}.ts';`),
      bundle(`${name}-clients`, clientsAlone(clients)),
    ];
    const rounds = times(ROUNDS, () => files.map(importMs));
    const [ours, alone] = files.map((_, index) => median(rounds.map((round) => round[index])));
    // The load changes from one round to the next.
    const ratio = median(rounds.map(([own, bare]) => own / bare));
    return row(`Import of ${name}`, 'ms', ours, alone, atMost(1.3), ratio);
  });
}

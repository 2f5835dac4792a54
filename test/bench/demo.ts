import assert from 'node:assert/strict';
import { playMonths, startDemoSandbox } from '../../cli/demo/month.ts';
import { TASK_KINDS } from '../../shared/api/overview.ts';
import { collect, distinct } from '../../shared/base/collections.ts';
import { noTarget, row, under } from './rows.ts';

const TARGET_SECONDS = 60;

/** The time counts only if something is in each state. */
async function assertEveryState({ client, denied }) {
  const { customers, days, tasks } = await client.operations.overview();
  const sorted = (values) => distinct(values).sort();
  const statuses = async (list) => sorted((await collect(list)).map(({ status }) => status));
  assert.deepEqual([customers.total, customers.active, customers.freeTrial], [12, 11, 1]);
  // The demo is too short for a trial to become overdue.
  assert.deepEqual(
    sorted(tasks.map(({ kind }) => kind)),
    TASK_KINDS.filter((kind) => kind !== 'trial_overdue').sort(),
  );
  assert.deepEqual(sorted(days.map(({ currency }) => currency)), ['EUR', 'USD']);
  assert.equal(tasks.filter(({ kind }) => kind === 'hold').length, 2);
  assert.equal(
    (await client.operations.health()).deadLetters.find(({ queue }) => queue === 'usage').count,
    1,
  );
  assert.deepEqual(await statuses(client.catalog.offers()), ['accepted', 'open']);
  assert.deepEqual(await statuses(client.publications.list()), ['failed', 'succeeded']);
  assert.deepEqual(await statuses(client.refunds.list()), ['completed']);
  assert.deepEqual(denied, []);
}

export async function demoMonth() {
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  const sandbox = await startDemoSandbox();
  try {
    await playMonths(sandbox);
    const seconds = (performance.now() - start) / 1000;
    const { user, system } = process.cpuUsage(cpu);
    await assertEveryState(sandbox);
    return [
      row('The month of `demo --console`, against a minute', 's', seconds, TARGET_SECONDS, under(1)),
      row(
        'The same in processor time, without synthesis',
        's',
        (user + system) / 1e6,
        TARGET_SECONDS,
        noTarget,
      ),
    ];
  } finally {
    await sandbox.stop();
  }
}

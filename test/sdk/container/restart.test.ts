import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { brief, openAws, scratchFolder } from './support.ts';

async function open() {
  return { aws: await openAws(), stateFile: join(scratchFolder(), 'state', 'usage.json') };
}

async function live(aws, options, usage) {
  const reporter = await aws.reporter(options);
  for (const [dimension, quantity] of Object.entries(usage)) reporter.record(dimension, quantity);
  return reporter;
}

describe('a restart with a state file', () => {
  it('bills the same quantity again, the rise of a peak, and saved fractions', async () => {
    const { aws, stateFile } = await open();
    await (await live(aws, { stateFile }, { jobs: 5, seats: 4, requests: 700 })).close();
    const second = await live(aws, { stateFile }, { jobs: 5, seats: 6, requests: 300 });
    expect(brief(await second.close())).toEqual(['billed 1000 requests', 'saved 5 jobs', 'saved 2 seats']);
    aws.advance(60);
    await (await aws.reporter({ stateFile })).close();
    expect([aws.billed('jobs'), aws.billed('seats')]).toEqual([
      ['10=5', '11=5'],
      ['10=4', '11=2'],
    ]);
  });

  it.each([
    [1, 'billed 5 jobs'],
    [400, 'unconfirmed 5 jobs'],
  ])('%i minutes after a crash in mid-call gives "%s"', async (minutes, outcome) => {
    const { aws, stateFile } = await open();
    aws.script.push((_, run) => {
      copyFileSync(stateFile, `${stateFile}.crashed`);
      return run();
    });
    await (await live(aws, { stateFile }, { jobs: 5 })).close();
    aws.advance(minutes);
    const second = await aws.reporter({ stateFile: `${stateFile}.crashed` });
    expect([brief(await second.close()), aws.totals().jobs]).toEqual([[outcome], 5]);
  });

  it.each([{ instanceId: 'clone', instance: 'task2' }, { mode: 'agentcore' }, { dimensions: { seats: {} } }])(
    'shows, and does not send, what it cannot own under %j',
    async (change) => {
      const { aws, stateFile } = await open();
      await (await live(aws, { stateFile }, { jobs: 5 })).flush();
      const second = await aws.reporter({ stateFile, ...change });
      await second.close();
      expect([brief(second.outcomes), aws.requests]).toEqual([['unbilled 5 jobs'], []]);
    },
  );

  it('refuses a file that is damaged or belongs to another product, and leaves it alone', async () => {
    const { aws, stateFile } = await open();
    await (await live(aws, { stateFile }, { jobs: 5 })).flush();
    await expect(aws.reporter({ stateFile, productCode: 'other' })).rejects.toThrow('the product acme');
    const text = readFileSync(stateFile, 'utf8');
    for (const damaged of [text.slice(0, 90), text.replace('5000000', '6000000')]) {
      writeFileSync(stateFile, damaged);
      await expect(aws.reporter({ stateFile })).rejects.toMatchObject({ code: 'state_unusable' });
      expect(readFileSync(stateFile, 'utf8')).toBe(damaged);
    }
  });

  it('sends nothing that it could not write down first', async () => {
    const { aws, stateFile } = await open();
    const reporter = await live(aws, { stateFile }, { jobs: 5 });
    mkdirSync(`${stateFile}.tmp`);
    aws.advance(60);
    await expect(reporter.flush()).rejects.toMatchObject({ code: 'state_unusable' });
    expect(aws.requests).toEqual([]);
    rmSync(`${stateFile}.tmp`, { recursive: true });
    expect(brief(await reporter.flush())).toEqual(['billed 5 jobs']);

    reporter.record('jobs', 2);
    mkdirSync(`${stateFile}.tmp`);
    await expect(reporter.close()).rejects.toMatchObject({ code: 'state_unusable' });
    expect(brief(reporter.outcomes).at(-1)).toBe('unconfirmed 2 jobs');
  });
});

describe('a restart without one', () => {
  it('carries a sum out of a taken hour, but not a peak', async () => {
    const { aws } = await open();
    await (await live(aws, {}, { jobs: 5, seats: 4 })).close();
    const second = await live(aws, {}, { jobs: 2, seats: 6 });
    aws.advance(60);
    expect(brief(await second.close())).toEqual(['carried 2 jobs', 'unbilled 6 seats', 'billed 2 jobs']);
    expect(aws.totals()).toMatchObject({ jobs: 7, seats: 4 });
  });

  it('shows what it cannot report at shutdown, and warns where AWS may see a repeat', async () => {
    const { aws } = await open();
    await (await live(aws, {}, { jobs: 5 })).close();
    expect(brief(await (await live(aws, {}, { jobs: 2 })).close())).toEqual([
      'carried 2 jobs',
      'unbilled 2 jobs',
    ]);
    const [repeat] = await (await live(aws, {}, { jobs: 5 })).close();
    expect(repeat.reason).toContain('billed only one');
    await (await live(aws, { instance: 'task2' }, { jobs: 5 })).close();
    expect(aws.totals().jobs).toBe(10);
  });
});

it.each(['hourly', 'agentcore'])(
  'bills every unit once or shows it, through faults and crashes: %s',
  async (mode) => {
    let seed = 10;
    const random = () => {
      seed = (seed * 48_271) % 2_147_483_647;
      return seed / 2_147_483_647;
    };
    const aws = await openAws({ random });
    aws.set({ platform: mode === 'hourly' ? 'ec2' : mode });
    const outcomes = [];
    const options = {
      mode,
      stateFile: join(scratchFolder(), 'usage.json'),
      dimensions: { requests: { per: 1000 } },
      reportIdleHours: true,
      onOutcome: (outcome) => outcomes.push(outcome),
    };
    let reporter = await aws.reporter(options);
    let recorded = 0;
    for (let step = 0; step < 50; step++) {
      const quantity = Math.floor(random() * 3000);
      recorded += quantity;
      reporter.record('requests', quantity, { team: `t${step % 3}` });
      aws.faults.set({ throttle: 0.3, serverErrors: 0.2, lostReplies: 0.3 });
      aws.advance(random() < 0.15 ? 400 : random() * 70);
      await reporter.flush();
      if (random() < 0.2) reporter = await aws.reporter(options);
    }
    aws.faults.set({ throttle: false, serverErrors: false, lostReplies: false });
    aws.advance(60);
    await reporter.close();

    const total = (status) =>
      outcomes
        .filter((outcome) => outcome.status === status)
        .reduce((sum, { quantity }) => sum + Number(quantity), 0);
    expect(total('billed') + total('unconfirmed') + total('saved')).toBe(recorded);
    expect(total('saved')).toBeLessThan(1000);
    expect(Math.min(total('carried'), total('unconfirmed'))).toBeGreaterThan(0);
    // Each of AWS's records answers to one outcome of its own, so none was sent twice.
    const settled = outcomes
      .filter(({ status }) => status === 'billed' || status === 'unconfirmed')
      .map(({ hour, units }) => `${hour.toISOString().slice(0, 13)}=${units}`);
    for (const { timestamp, quantity } of aws.records('requests').filter((record) => record.quantity > 0)) {
      const key = `${timestamp.slice(0, 13)}=${quantity}`;
      expect(settled).toContain(key);
      settled.splice(settled.indexOf(key), 1);
    }
    expect(aws.totals().requests * 1000).toBeGreaterThanOrEqual(total('billed'));
  },
);

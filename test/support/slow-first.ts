import { BaseSequencer } from 'vitest/node';

/** Files that start a sandbox, synthesize stacks or run the simulation. */
const SLOW = /\/test\/(e2e|docs|infra|simulation|sandbox\/runner)\/|\/(billing|sandbox)\.test\.ts$/;

const isSlow = ({ moduleId }) => SLOW.test(moduleId);

/**
 * Without timings from an earlier run, vitest takes the shortest files last. Some of those are the slowest, and
 * would run alone at the end.
 */
export class SlowFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    return [...sorted.filter(isSlow), ...sorted.filter((file) => !isSlow(file))];
  }
}

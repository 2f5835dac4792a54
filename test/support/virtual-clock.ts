import { setImmediate } from 'node:timers/promises';

/** A small seeded generator (mulberry32). */
export function seededRandom(seed) {
  let state = Math.imul(seed, 0x9e3779b1) >>> 0;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function seededChance(random) {
  return {
    fraction: random,
    token: (bytes) => Buffer.from(Array.from({ length: bytes }, () => random() * 256)).toString('base64url'),
  };
}

/** Time passes only when everything that runs is asleep, and then it jumps to the end of the shortest sleep. */
export class VirtualClock {
  #sleepers = [];

  constructor(time) {
    this.time = time;
  }

  now = () => this.time;

  sleep = (milliseconds) =>
    new Promise((resolve) => {
      const at = this.time + milliseconds;
      const index = this.#sleepers.findLastIndex((sleeper) => sleeper.at <= at);
      this.#sleepers.splice(index + 1, 0, { at, resolve });
    });

  moveTo(time) {
    this.time = Math.max(this.time, time);
    while (this.#sleepers[0]?.at <= this.time) this.#sleepers.shift().resolve();
  }

  /** Lets time pass until the work is done. */
  async run(work) {
    let isDone = false;
    const finish = () => {
      isDone = true;
    };
    work.then(finish, finish);
    for (await setImmediate(); !isDone; await setImmediate()) {
      if (this.#sleepers.length === 0)
        throw new Error('The work waits for something that will never happen.');
      this.moveTo(this.#sleepers[0].at);
    }
    return work;
  }
}

import { HttpError } from '../service.ts';
import { type Clock, HOUR_MS } from './clock.ts';
import { messageOf } from './errors.ts';
import type { Log } from './log.ts';
import type { Pollers } from './pollers.ts';
import type { Rules, Schedule } from './rules.ts';
import type { Simulation } from './simulation.ts';

interface Surroundings {
  clock: Clock;
  rules: Rules;
  pollers: Pollers;
  simulation: Simulation;
  log: Log;
}

interface Timer {
  schedule: Schedule;
  dueAt: number;
  firing: boolean;
}

const BEAT_MS = 250;
const BEATS_PER_SAVE = 4;
/** How far a running clock may get before it is saved again, on a busy machine too. */
const CLOCK_MARGIN_MS = 2000;
/** Past this much of one advance, each schedule fires once an hour, so that a month takes seconds. */
const FULL_DETAIL_MS = 48 * HOUR_MS;
const MAX_WAITING_ADVANCES = 100;

/** Makes things happen when they fall due, in real time or in the jumps of an advance. */
export class Timeline {
  readonly #surroundings: Surroundings;
  readonly #timers: Timer[];
  readonly #heartbeat: NodeJS.Timeout;
  #lastAdvance: Promise<unknown> = Promise.resolve();
  #advances = 0;
  #beats = 0;
  #stopped = false;

  constructor(surroundings: Surroundings) {
    const { clock, rules, log } = surroundings;
    this.#surroundings = surroundings;
    this.#timers = rules.schedules.map((schedule) => ({
      schedule,
      dueAt: schedule.next(clock.now()),
      firing: false,
    }));
    this.#heartbeat = setInterval(
      () => this.#beat().catch((error: unknown) => log.error(messageOf(error))),
      BEAT_MS,
    );
    surroundings.pollers.pollAll();
  }

  /** Advances run one after another. Each gives the time at which it ended. */
  advance(byMs: number, skipSchedules: boolean): Promise<string> {
    if (this.#advances >= MAX_WAITING_ADVANCES) {
      throw new HttpError(429, 'too_many_advances', 'Too many advances are waiting. Let them finish.');
    }
    this.#advances += 1;
    const advance = this.#lastAdvance
      .then(() => this.#advance(byMs, skipSchedules))
      .finally(() => {
        this.#advances -= 1;
      });
    this.#lastAdvance = advance.catch(() => undefined);
    return advance;
  }

  /** Resolves when the advance under way has given up. */
  async stop(): Promise<void> {
    this.#stopped = true;
    clearInterval(this.#heartbeat);
    await this.#lastAdvance;
  }

  async #beat(): Promise<void> {
    const { clock, simulation, pollers } = this.#surroundings;
    if (clock.shared.running) clock.save(CLOCK_MARGIN_MS);
    if (clock.shared.running && this.#advances === 0) {
      simulation.tick();
      pollers.pollAll();
      for (const timer of this.#due().filter(({ firing }) => !firing)) void this.#fire(timer, clock.now());
    }
    // A large snapshot takes too long to write at every beat.
    if (++this.#beats % BEATS_PER_SAVE === 0) await simulation.save();
  }

  async #advance(byMs: number, skipSchedules: boolean): Promise<string> {
    const { clock, pollers, simulation } = this.#surroundings;
    await this.#settle();
    const start = clock.now();
    const end = start + byMs;
    const timers = skipSchedules ? [] : this.#timers;
    try {
      let time = start;
      do {
        const servicesDue = Math.max(time, simulation.nextDue());
        time = Math.min(end, servicesDue, pollers.nextDelivery(time), ...timers.map(({ dueAt }) => dueAt));
        await this.#arriveAt(time);
        for (const timer of timers.filter(({ dueAt }) => dueAt <= time)) {
          await this.#fire(timer, time - start < FULL_DETAIL_MS ? time : time + HOUR_MS - 1);
          await this.#settle();
        }
      } while (time < end);
    } finally {
      for (const timer of this.#timers) timer.dueAt = timer.schedule.next(Math.min(end, clock.now()));
    }
    return clock.iso();
  }

  async #arriveAt(time: number): Promise<void> {
    const { clock, simulation } = this.#surroundings;
    if (this.#stopped) throw new HttpError(503, 'stopping', 'The sandbox is stopping.');
    clock.moveTo(time);
    simulation.tick();
    // The time is on disk before any function can write it into the table.
    await simulation.save();
    await this.#settle();
  }

  async #settle(): Promise<void> {
    await this.#surroundings.rules.finished();
    await this.#surroundings.pollers.drain();
  }

  #due(): Timer[] {
    return this.#timers.filter(({ dueAt }) => dueAt <= this.#surroundings.clock.now());
  }

  async #fire(timer: Timer, nextAfter: number): Promise<void> {
    const time = timer.dueAt;
    timer.dueAt = timer.schedule.next(nextAfter);
    timer.firing = true;
    await timer.schedule.fire(time);
    timer.firing = false;
  }
}

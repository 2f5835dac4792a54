import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Chance, Clock } from './ports.ts';

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  sleep: (milliseconds) => setTimeout(milliseconds),
};

export const systemChance: Chance = {
  fraction: () => Math.random(),
  token: (bytes) => randomBytes(bytes).toString('base64url'),
};

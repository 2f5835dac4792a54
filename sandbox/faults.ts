import * as z from 'zod/mini';
import { parseControlBody } from './marketplace/control-input.ts';
import type { Control, World } from './service.ts';

const CHANCE = 'must be true, false or a probability from 0 to 1';
const MINUTES = 'must be a number of minutes, zero or more';
const chance = z.union([z.boolean(), z.number().check(z.gte(0, CHANCE), z.lte(1, CHANCE))], CHANCE);
const minutes = z.number(MINUTES).check(z.gte(0, MINUTES));
const flag = z.boolean('must be true or false');

const faults = {
  /** Calls are refused although they keep within the quota. */
  throttle: chance,
  /** Single records come back in `UnprocessedRecords`. */
  unprocessed: chance,
  /** A call takes effect and its connection drops. */
  lostReplies: chance,
  lostEvents: chance,
  /** A 5xx with no effect. */
  serverErrors: chance,
  accessDenied: chance,
  /** An event comes again at the next tick. */
  repeatedEvents: chance,
  /** An event is held until the next tick, when the held ones come in any order. */
  shuffledEvents: chance,
  /** A refund that was taken ends as `VALIDATION_FAILED`. */
  failedRefunds: chance,
};

/** Points on which AWS's documents disagree or are silent, so that either side can be played. */
const switches = {
  identicalResend: z.enum(['Success', 'DuplicateRecord'], 'must be "Success" or "DuplicateRecord"'),
  /** Whether 14:00 is refused for a licence that starts at 14:23. */
  strictFirstHour: flag,
  tokensExpireOnUse: flag,
  renewalKeepsLicense: flag,
  /** The Agreement API gives a trial's planned end, even after it has turned paid early. */
  trialEndStaysPlanned: flag,
  /** How long after a purchase its buyer still looks unsubscribed. */
  activationDelayMinutes: minutes,
  /** How long after an agreement expires its `Ended` event is sent and dated. */
  endedDelayMinutes: minutes,
  /** How long `Deprovisioned` follows `Ended`. Metering still closes an hour after the true end. */
  deprovisionDelayMinutes: minutes,
  /** GetEntitlements finds nothing by `LICENSE_ARN`, and the rows by account. */
  entitlementsEmptyByLicense: flag,
  resolveCustomerOmits: z.enum(
    ['nothing', 'license', 'license-and-agreement'],
    'must be "nothing", "license" or "license-and-agreement"',
  ),
};

const schema = z.strictObject({ ...faults, ...switches });
const changeSchema = z.partial(schema);

export type Fault = keyof typeof faults;
export type FaultSettings = z.infer<typeof schema>;

const DEFAULTS: FaultSettings = {
  throttle: false,
  unprocessed: false,
  lostReplies: false,
  lostEvents: false,
  serverErrors: false,
  accessDenied: false,
  repeatedEvents: false,
  shuffledEvents: false,
  failedRefunds: false,
  identicalResend: 'Success',
  strictFirstHour: true,
  tokensExpireOnUse: false,
  renewalKeepsLicense: false,
  trialEndStaysPlanned: false,
  activationDelayMinutes: 0,
  endedDelayMinutes: 0,
  deprovisionDelayMinutes: 0,
  entitlementsEmptyByLicense: false,
  resolveCustomerOmits: 'nothing',
};

/** What goes wrong on purpose, shared by every simulated service. */
export class Faults {
  readonly controls: Control[] = [
    { method: 'GET', path: '/sandbox/faults', handle: (): FaultSettings => this.settings },
    {
      method: 'POST',
      path: '/sandbox/faults',
      handle: ({ body }): FaultSettings => this.set(parseControlBody(changeSchema, body)),
    },
  ];
  readonly #world: World;
  #settings = DEFAULTS;

  constructor(world: World) {
    this.#world = world;
  }

  get settings(): Readonly<FaultSettings> {
    return this.#settings;
  }

  set(changes: Partial<FaultSettings>): Readonly<FaultSettings> {
    this.#settings = { ...this.#settings, ...changes };
    return this.#settings;
  }

  /** Each question is a new throw of the dice. */
  strikes(fault: Fault): boolean {
    const setting = this.#settings[fault];
    return typeof setting === 'boolean' ? setting : this.#world.random() < setting;
  }
}

/** Assumed list prices of us-east-1, in dollars, with no free tier. */
export const PRICES = {
  writeUnit: 0.625e-6,
  readUnit: 0.125e-6,
  tableGbMonth: 0.25,
  recoveryGbMonth: 0.2,
  httpRequest: 1e-6,
  invocation: 0.2e-6,
  armGbSecond: 0.0000133334,
  queueRequest: 0.4e-6,
  logGb: 0.5,
  logGbMonth: 0.03,
  metricMonth: 0.3,
  alarmMonth: 0.1,
  dashboardMonth: 3,
};

/** What cannot be counted away from AWS. */
export const ASSUMED = {
  invocationMs: 20,
  /** Calls overlap, so each adds less than its latency. */
  storeCallMs: 2,
  marketplaceCallMs: 200,
  functionGb: 1,
  logBytesAnInvocation: 800,
  logMonths: 3,
  /** Three queues, five pollers each, one long poll every 20 seconds. */
  pollsADay: 3 * 5 * 4320,
  /** The deployment's age. What never expires has built up for this long. */
  daysInUse: 400,
  overheadBytesAnItem: 100,
};

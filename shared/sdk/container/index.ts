/** `stallkeeper/container`: entitlement and metering for products that run in the buyer's account. */
export { ContainerError, type ContainerErrorCode } from './errors.ts';
export type { DimensionOptions } from './input.ts';
export type { UsageOutcome } from './outcome.ts';
export { type RegisterOptions, type Registration, registerUsage } from './register.ts';
export { startReporter, type UsageReporter } from './reporter.ts';
export type { ReporterOptions } from './reporter-options.ts';

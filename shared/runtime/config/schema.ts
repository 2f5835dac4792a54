import * as z from 'zod/mini';
import { describeIssues, exactObject, expected } from '../../base/input/schema.ts';
import { type BillingInput, billingSettings, clashesAmong } from '../../billing/settings.ts';
import { type PublishingInput, publishingSettings } from './targets.ts';

const config = exactObject({
  publishing: z.optional(publishingSettings),
  $schema: z.optional(z.string(expected('a path or URL'))),
  ...billingSettings.shape,
});

export type Config = z.output<typeof config>;

/** The configuration file, which is also the construct's props. */
export interface ConfigInput extends BillingInput {
  /** @default - off */
  readonly publishing?: PublishingInput;
}

export class ConfigError extends Error {
  override readonly name = 'ConfigError';

  constructor(source: string, problems: readonly string[]) {
    super(`${source} cannot be used:\n${problems.map((problem) => `  - ${problem}`).join('\n')}`);
  }
}

/** Checks a configuration and fills in its defaults. */
export function parseConfig(input: unknown, source = 'The configuration'): Config {
  const parsed = config.safeParse(input);
  if (!parsed.success) throw new ConfigError(source, describeIssues(parsed.error, 'The top level'));
  const clashes = clashesAmong(parsed.data.products);
  if (clashes.length > 0) throw new ConfigError(source, clashes);
  return parsed.data;
}

import * as z from 'zod/mini';
import { describeIssues, exactObject, expected } from '../../base/input/schema.ts';
import { type BrandingInput, brandingSettings } from '../../billing/registration/branding.ts';
import { type BillingInput, billingSettings, clashesAmong } from '../../billing/settings.ts';
import { type NotificationsInput, notificationSettings } from '../../notifications/settings.ts';
import { type DomainInput, domainSettings } from './domain.ts';
import { type PublishingInput, publishingSettings } from './targets.ts';

const config = exactObject({
  publishing: z.optional(publishingSettings),
  notifications: z.optional(notificationSettings),
  branding: z.optional(brandingSettings),
  domain: z.optional(domainSettings),
  $schema: z.optional(z.string(expected('a path or URL'))),
  ...billingSettings.shape,
});

export type Config = z.output<typeof config>;

/** The configuration file, which is also the construct's props. */
export interface ConfigInput extends BillingInput {
  /** @default - off */
  readonly publishing?: PublishingInput;
  /** Webhooks, Slack and email. @default - events go to the bus alone */
  readonly notifications?: NotificationsInput;
  /** @default - the buyer's pages are plain */
  readonly branding?: BrandingInput;
  /** @default - the fulfilment URL is API Gateway's, and changes if the service stack is deleted */
  readonly domain?: DomainInput;
}

export class ConfigError extends Error {
  override readonly name = 'ConfigError';
  readonly problems: readonly string[];

  constructor(source: string, problems: readonly string[]) {
    super(`${source} cannot be used:\n${problems.map((problem) => `  - ${problem}`).join('\n')}`);
    this.problems = problems;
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

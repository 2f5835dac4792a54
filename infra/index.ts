/** `stallkeeper/cdk` */

export type { MetricName } from '../shared/base/ports.ts';
export type { BrandingInput } from '../shared/billing/registration/branding.ts';
export type { DimensionInput, ProductInput } from '../shared/billing/settings.ts';
export type { NotificationsInput, WebhookInput } from '../shared/notifications/settings.ts';
export type { DomainInput } from '../shared/runtime/config/domain.ts';
export { readConfigFile } from '../shared/runtime/config/file.ts';
export { ConfigError, type ConfigInput } from '../shared/runtime/config/schema.ts';
export type { PublishingInput } from '../shared/runtime/config/targets.ts';
export { StallkeeperData, type StallkeeperDataProps } from './data.ts';
export { createStacks, type StallkeeperStacks, type StallkeeperStacksProps } from './stacks.ts';
export { Stallkeeper, type StallkeeperProps } from './stallkeeper.ts';

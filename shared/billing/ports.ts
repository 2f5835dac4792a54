import type { Ports } from '../base/ports.ts';
import type { BillingConfig } from './settings.ts';

export interface BillingPorts extends Ports {
  readonly config: BillingConfig;
}

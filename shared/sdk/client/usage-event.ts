import type { Quantity, Time } from './json.ts';

export interface UsageEvent {
  /** Unique across the deployment. A repeat counts once. */
  readonly id: string;
  /** The claimed id, or the buyer's AWS account id. */
  readonly customer: string;
  readonly dimension: string;
  readonly quantity: Quantity;
  /** From 35 days back to 5 minutes ahead. @default - now */
  readonly timestamp?: Time | null;
  /** Values for the product's `tagKeys`. An empty one means no tag. */
  readonly tags?: Readonly<Record<string, string | number | boolean | null | undefined>> | null;
  /** A product's name or code, where several subscriptions fit. */
  readonly product?: string | null;
  /** A subscription's id, where several fit. */
  readonly subscription?: string | null;
}

/** For a dimension with `aggregate: unique`, which counts each key once in a period. */
export interface KeyEvent extends Omit<UsageEvent, 'quantity'> {
  readonly key: string;
}

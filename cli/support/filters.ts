import { distinct } from '../../shared/base/collections.ts';
import { nearest, quoted } from '../../shared/base/input/schema.ts';
import type { StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { unlessForbidden } from './connection.ts';
import { Failure } from './failure.ts';

interface Filter {
  readonly subscription?: string;
  readonly dimension?: string;
}

/** For an empty answer, which must not be the work of a mistyped filter. A caller who may not look keeps it. */
export async function refuseUnknown(
  client: StallkeeperClient,
  { subscription, dimension }: Filter,
): Promise<void> {
  if (subscription !== undefined) await unlessForbidden(client.subscriptions.get(subscription));
  if (dimension === undefined) return;
  const known = await unlessForbidden(configuredDimensions(client));
  if (!known || known.includes(dimension)) return;
  const hint = known.length > 0 ? ` The nearest is ${quoted(nearest(dimension, known))}.` : '';
  throw new Failure('unknown_dimension', `No product has the dimension ${quoted(dimension)}.${hint}`);
}

export async function configuredDimensions({ operations }: StallkeeperClient): Promise<string[]> {
  const { products } = await operations.health();
  return distinct(products.flatMap(({ dimensions }) => dimensions));
}

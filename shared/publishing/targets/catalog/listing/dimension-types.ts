import { distinct } from '../../../../base/collections.ts';
import type { Dimension } from './schema.ts';

/** The keys that are billed by use, or those that are bought ahead. One dimension can be both. */
export function keysOf(dimensions: readonly Dimension[], use: 'metered' | 'entitled'): string[] {
  const fits = (type: string): boolean => type.endsWith(use === 'metered' ? 'Metered' : 'Entitled');
  return distinct(dimensions.filter(({ types = [] }) => types.some(fits)).map(({ key }) => key));
}

/** AWS itself meters it, as with the hours of an instance type. */
export function isMeteredByAws({ types = [] }: Dimension): boolean {
  return types.includes('Metered') && !types.includes('ExternallyMetered');
}

/** AWS does not show Metered beside ExternallyMetered. */
export function asShown(dimension: Dimension): Dimension {
  const { types = [] } = dimension;
  if (!types.includes('ExternallyMetered')) return dimension;
  return { ...dimension, types: types.filter((type) => type !== 'Metered') };
}

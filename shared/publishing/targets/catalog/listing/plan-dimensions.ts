import { quoted } from '../../../../base/input/schema.ts';
import type { Path } from '../../../pipeline/document.ts';
import { type Draft, without } from './draft.ts';
import { differingKeys, pathBack, picked, valueAt, written } from './fields.ts';
import type { Dimension } from './schema.ts';
import { DIMENSION } from './tables.ts';

interface Sent {
  /** In the document. */
  readonly index: number;
  readonly dimension: unknown;
}

export function planDimensions(draft: Draft): void {
  const { dimensions, type } = draft.wanted;
  if (!dimensions) return;
  const { dimensions: current = [] } = draft.current;
  const matches = pair(dimensions, current);
  const [added, updated]: [Sent[], Sent[]] = [[], []];
  for (const [index, wanted] of dimensions.entries()) {
    const live = matches[index];
    if (live) {
      const keys = changedKeys(draft, index, wanted, live);
      const dimension = picked(wanted, ['key', 'types', ...keys]);
      if (keys.length > 0) updated.push({ index, dimension });
    } else {
      const { name = wanted.key, description = name, unit = type === 'ami' ? 'Hrs' : 'Units' } = wanted;
      const dimension = { ...wanted, name, description, unit };
      draft.differs(`dimensions[${wanted.key}]`, undefined, dimension);
      added.push({ index, dimension });
    }
  }
  send(draft, 'AddDimensions', added);
  send(draft, 'UpdateDimensions', updated);
  restrict(
    draft,
    current.filter((dimension) => !matches.includes(dimension)),
  );
}

/** AWS tells dimensions apart by key and types. One that shares only the key is an attempt to change the types. */
function pair(wanted: readonly Dimension[], current: readonly Dimension[]): (Dimension | undefined)[] {
  const exact = wanted.map(({ key, types }) =>
    current.find((live) => differingKeys({ key, types }, live, DIMENSION).length === 0),
  );
  const rest = without(current, exact);
  return wanted.map(({ key }, index) => exact[index] ?? rest.find((live) => live?.key === key));
}

function changedKeys(draft: Draft, index: number, wanted: Dimension, live: Dimension): string[] {
  const keys = differingKeys(wanted, live, DIMENSION);
  for (const key of keys) {
    draft.differs(`dimensions[${wanted.key}].${key}`, valueAt(live, key), valueAt(wanted, key));
    if (!DIMENSION[key]?.isFixed) continue;
    draft.error(
      ['dimensions', index, key],
      `AWS cannot change the ${key} of a dimension. Put back ${JSON.stringify(valueAt(live, key))}, and add a dimension with a new key.`,
    );
  }
  return keys.filter((key) => !DIMENSION[key]?.isFixed);
}

function send(draft: Draft, type: string, sent: readonly Sent[]): void {
  if (sent.length === 0) return;
  const origin = ([place, ...rest]: Path): Path => {
    const index = sent[Number(place)]?.index;
    return index === undefined ? ['dimensions'] : ['dimensions', index, ...pathBack(rest, DIMENSION)];
  };
  const details = sent.map(({ dimension }) => written(dimension, DIMENSION));
  draft.change({ on: 'product', type, details, origin });
}

function restrict(draft: Draft, removed: readonly Dimension[]): void {
  for (const dimension of removed) {
    draft.differs(`dimensions[${dimension.key}]`, dimension, undefined);
    if (draft.isDraft) continue;
    draft.error(
      ['dimensions'],
      `The product has the dimension ${quoted(dimension.key)}, and AWS removes one only from a draft. Put it back.`,
    );
  }
  if (removed.length === 0 || !draft.isDraft) return;
  draft.change({
    on: 'product',
    type: 'RestrictDimensions',
    details: removed.map(({ key, types }) => written({ key, types }, DIMENSION)),
    origin: () => ['dimensions'],
    needs: 'restrictions',
  });
}

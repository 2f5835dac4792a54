import { chunks } from '../../../../base/collections.ts';
import { quoted } from '../../../../base/input/schema.ts';
import type { Path } from '../../../pipeline/document.ts';
import { MAX_DIMENSIONS } from '../change-set/rules/product.ts';
import { asShown, isMeteredByAws, keysOf } from './dimension-types.ts';
import { type Draft, type Intent, without } from './draft.ts';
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
  const { dimensions: current = [] } = draft.current;
  if (!dimensions) {
    draft.dimensions = current.filter(({ key }) => !draft.retiredTypes.includes(key));
    restrict(draft, without(current, draft.dimensions));
    return;
  }
  const matches = pair(dimensions.map(asShown), current);
  const [added, updated]: [Sent[], Sent[]] = [[], []];
  draft.dimensions = dimensions.map((wanted, index) => {
    const live = matches[index];
    if (live) {
      const keys = changedKeys(draft, index, asShown(wanted), asShown(live));
      if (keys.length > 0) updated.push({ index, dimension: picked(wanted, ['key', 'types', ...keys]) });
      return { ...live, ...wanted };
    }
    const { name = wanted.key, description = name } = wanted;
    const { unit = type === 'ami' && isMeteredByAws(wanted) ? 'Hrs' : 'Units' } = wanted;
    const dimension = { ...wanted, name, description, unit };
    draft.differs(`dimensions[${wanted.key}]`, undefined, dimension);
    added.push({ index, dimension });
    return dimension;
  });
  checkDimensions(draft, added, updated);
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
    current.find(
      (live) => live.key === key && differingKeys({ types }, asShown(live), DIMENSION).length === 0,
    ),
  );
  const rest = without(current, exact);
  return wanted.map(({ key }, index) => exact[index] ?? rest.find((live) => live?.key === key));
}

function changedKeys(draft: Draft, index: number, wanted: Dimension, live: Dimension): string[] {
  const keys = differingKeys(wanted, live, DIMENSION);
  const isFixed = (key: string): boolean => DIMENSION[key]?.isFixed || isMeteredByAws(live);
  for (const key of keys) {
    draft.differs(`dimensions[${wanted.key}].${key}`, valueAt(live, key), valueAt(wanted, key));
    if (!isFixed(key)) continue;
    const putBack = `Put back ${JSON.stringify(valueAt(live, key))}`;
    const message = DIMENSION[key]?.isFixed
      ? `AWS cannot change the ${key} of a dimension. ${putBack}, and add a dimension with a new key.`
      : `AWS cannot change a dimension that it meters itself. ${putBack}.`;
    draft.error(['dimensions', index, key], message);
  }
  return keys.filter((key) => !isFixed(key));
}

function checkDimensions(draft: Draft, added: readonly Sent[], updated: readonly Sent[]): void {
  const { dimensions, wanted, current } = draft;
  const isHourly = wanted.type === 'ami' && dimensions.some(isMeteredByAws);
  if (added.length > 0 && dimensions.length > MAX_DIMENSIONS && !isHourly) {
    draft.error(
      ['dimensions'],
      `This has ${dimensions.length} dimensions, and AWS takes ${MAX_DIMENSIONS}. Drop some.`,
    );
  }
  const isSent = (sent: readonly Sent[], index: number): boolean => sent.some((it) => it.index === index);
  for (const [index, dimension] of dimensions.entries()) {
    const { key, name } = dimension;
    const path = ['dimensions', index];
    if (draft.retiredTypes.includes(key)) {
      draft.error(
        path,
        `${key} is no longer in instanceTypes, and AWS restricts the two together. Remove this too.`,
      );
    }
    const namesake = dimensions.find((other) => other.name === name && other.key !== key);
    if (namesake && (isSent(added, index) || isSent(updated, index))) {
      draft.error(
        [...path, 'name'],
        `The dimension ${quoted(namesake.key)} has this name too. Give each its own.`,
      );
    }
    if (!isSent(added, index)) continue;
    if (wanted.type === 'saas' && isMeteredByAws(dimension)) {
      draft.error([...path, 'types'], 'AWS cannot meter SaaS for you. Give ExternallyMetered.');
    }
    for (const use of draft.isDraft || !current.dimensions || isHourly
      ? []
      : (['metered', 'entitled'] as const)) {
      if (keysOf([dimension], use).length === 0 || keysOf(current.dimensions ?? [], use).length > 0) continue;
      draft.error(
        [...path, 'types'],
        `The product has no ${use} dimension, and only AWS can change its pricing model. Ask AWS's seller operations.`,
      );
    }
  }
}

/** An AMI has one for each instance type, which can be more than a change holds. The surplus goes ahead. */
function send(draft: Draft, type: string, all: readonly Sent[]): void {
  const parts = chunks(all, MAX_DIMENSIONS);
  for (const [number, sent] of parts.entries()) {
    const origin = ([place, ...rest]: Path): Path => {
      const index = sent[Number(place)]?.index;
      return index === undefined ? ['dimensions'] : ['dimensions', index, ...pathBack(rest, DIMENSION)];
    };
    const details = sent.map(({ dimension }) => written(dimension, DIMENSION));
    const intent: Intent = { on: 'product', type, details, origin };
    if (number === parts.length - 1) draft.change(intent);
    else draft.changeIn('dimensions', `${type}, part ${number + 1} of ${parts.length}`, intent);
  }
}

function restrict(draft: Draft, removed: readonly Dimension[]): void {
  for (const dimension of removed) {
    draft.differs(`dimensions[${dimension.key}]`, dimension, undefined);
    if (draft.isDraft || draft.retiredTypes.includes(dimension.key)) continue;
    draft.error(
      ['dimensions'],
      `The product has the dimension ${quoted(dimension.key)}, and AWS removes one only from a draft, or with its instance type. Put it back.`,
    );
  }
  if (removed.length === 0) return;
  if (keysOf(removed, 'entitled').length > 0 && keysOf(draft.dimensions, 'entitled').length === 0) {
    draft.error(['dimensions'], 'AWS keeps at least one Entitled dimension. Keep one, or add another.');
  }
  draft.restrict({
    on: 'product',
    type: 'RestrictDimensions',
    details: removed.map(({ key, types }) => written({ key, types }, DIMENSION)),
    origin: () => ['dimensions'],
  });
}

import { isObject } from '../../../../../base/input/json.ts';
import { field, select } from '../json.ts';
import {
  type Check,
  type Fields,
  list,
  mistaken,
  type Need,
  notEmpty,
  object,
  optional,
  type Rule,
  required,
  unique,
  uniqueInKind,
} from '../shapes.ts';
import { id, noLeadingSpace, prose } from '../values.ts';
import { allowlist, visibility } from './product.ts';

export const optionTitle: Rule = prose({ safe: 255 });

const distinctTitles = unique('*.DeliveryOptionTitle');

/** AWS's own samples repeat an id across kinds of option, so only a repeat within a kind is sure to fail. */
const distinctIds = uniqueInKind('Id', (option) => {
  const details = field(option, 'Details');
  return isObject(details) ? Object.keys(details) : [];
});

interface Delivery {
  /** The kinds of option, by their key under `Details`. */
  readonly kinds: (need: Need) => Fields;
  /** Whether a new option must come with a version. */
  readonly version: Need;
  /** What must hold among the options of a new version. */
  readonly together?: readonly Check[];
}

export function atMost(count: number, kind: string): Check {
  return (options, place) => {
    const surplus = select(options, `*.Details.${kind}`)[count];
    if (surplus)
      place.at(...surplus.path).error(`A version takes only ${count} of this kind of option. Remove it.`);
  };
}

/** The changes to the versions of one type of product. */
export function deliveryChanges({ kinds, version, together = [] }: Delivery): Fields {
  const versionFields = (need: Need): Rule =>
    object({
      VersionTitle: need(prose({ safe: 255 }, noLeadingSpace)),
      ReleaseNotes: need(prose({ safe: 29_999, max: 30_000 }, noLeadingSpace)),
    });
  const option = (need: Need): Fields => ({
    DeliveryOptionTitle: optionTitle,
    Visibility: visibility,
    Details: need(object(kinds(need), ...(need === required ? [notEmpty] : []))),
    DetailsDocument: mistaken('Inside a delivery option the key is always Details. Rename it.'),
  });
  const distinctInnerTitles = Object.keys(kinds(optional)).map((kind) =>
    unique(`*.Details.${kind}.DeliveryOptionTitle`),
  );
  const updated = object({ Id: required(id), ...option(optional) });
  const shown = object({ Id: required(id), TargetVisibility: visibility, Targeting: allowlist });
  return {
    AddDeliveryOptions: object({
      Version: version(versionFields(required)),
      DeliveryOptions: required(list(object(option(required)), { min: 1 }, distinctTitles, ...together)),
    }),
    UpdateDeliveryOptions: object(
      {
        Version: versionFields(optional),
        DeliveryOptions: required(
          list(updated, { min: 1 }, distinctIds, distinctTitles, ...distinctInnerTitles),
        ),
      },
      somethingToUpdate,
    ),
    RestrictDeliveryOptions: object({ DeliveryOptionIds: required(list(id, { min: 1 }, unique())) }),
    UpdateDeliveryOptionsVisibility: object({
      DeliveryOptions: required(list(shown, { min: 1 }, unique('*.Id'))),
    }),
  };
}

const somethingToUpdate: Check = (details, place) => {
  const options = select(details, 'DeliveryOptions.*');
  const onlyIds = options.every(({ value }) => isObject(value) && Object.keys(value).join() === 'Id');
  if (options.length > 0 && onlyIds && isObject(details) && Object.keys(details).length === 1) {
    place.error('This changes nothing, which AWS refuses. Give a Version, or Details for an option.');
  }
};

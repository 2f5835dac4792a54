import { quoted } from '../../../../../base/input/schema.ts';
import { CATALOG, safeSetName } from '../normalise.ts';
import { anything, list, mistaken, object, type Rule, required, unique } from '../shapes.ts';
import { matching, only, text, without } from '../values.ts';

const tagCharacters = matching(/^[\p{L}\p{Z}\p{N}_.:/=+\-@]*$/u, 'only letters, digits, spaces and _.:/=+-@');
const notReserved = without(
  /^aws:/i,
  'AWS keeps the prefix "aws:" for itself. Choose another key.',
  'warning',
);

const tags = list(
  object({
    Key: required(text({ max: 128 }, tagCharacters, notReserved)),
    Value: required(text({ min: 0, max: 256 }, tagCharacters)),
  }),
  { min: 1, safe: 50, max: 200 },
  unique('*.Key', 'warning'),
);

const setName = text({ min: 0 }, (name, place) => {
  const safe = safeSetName(name);
  if (safe === name) return;
  const outcome = safe ? `sent as ${quoted(safe)}` : 'left out';
  place.warn(`The name will be ${outcome}. To keep yours, use up to 100 of A-Z, a-z, 0-9, space and _+=.:@-`);
});

const change = object({
  ChangeType: required(text({ max: 255 })),
  ChangeName: text({ max: 72 }, matching(/^\w+$/, 'only letters and digits', 'warning')),
  Entity: required(
    object({
      Type: required(text({ max: 255 })),
      Identifier: text(
        { max: 255 },
        matching(/^(\$|arn:|[\w-]+(@[\w-]+)?$)/, 'an entity id, with or without @revision', 'warning'),
      ),
    }),
  ),
  EntityTags: tags,
  Details: anything,
  DetailsDocument: anything,
  Tags: mistaken('It is ignored. Name it EntityTags.', 'warning'),
});

export const request: Rule = object({
  Catalog: only(CATALOG),
  ChangeSet: required(list(change, { min: 1, max: 20 })),
  ChangeSetName: setName,
  ChangeSetTags: tags,
  ClientRequestToken: text({ max: 64 }, matching(/^[!-~]+$/, 'printable ASCII without spaces')),
  Intent: only('APPLY', 'VALIDATE'),
  Tags: mistaken('It is ignored. Name it ChangeSetTags.', 'warning'),
});

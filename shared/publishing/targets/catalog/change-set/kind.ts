import { distinct } from '../../../../base/collections.ts';
import type { DocumentKind } from '../../../pipeline/document.ts';
import { parseIdentifier } from '../service/identifiers.ts';
import { textsAt } from './json.ts';
import { validateChangeSet } from './validate.ts';

export const changeSetKind: DocumentKind = {
  name: 'ChangeSet',
  isDefault: true,
  setting: 'catalog',
  validate: (document, { now }) => validateChangeSet(document, now),
  tokenOf: (document) => textsAt(document, 'ClientRequestToken')[0],
  entitiesOf(document) {
    const ids = textsAt(document, 'ChangeSet.*.Entity.Identifier').map((text) => parseIdentifier(text).id);
    return distinct(ids).map((id) => `catalog:${id}`);
  },
};

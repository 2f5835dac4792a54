import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { normalised } from '../../../../../shared/publishing/targets/catalog/change-set/normalise.ts';
import {
  CHANGES_BY_ENTITY,
  CREATES_ENTITY,
} from '../../../../../shared/publishing/targets/catalog/change-set/rules/entities.ts';
import { validateChangeSet } from '../../../../../shared/publishing/targets/catalog/change-set/validate.ts';

const data = process.env.CONFORMANCE_DATA ?? '';
const errorsOf = (request) =>
  validateChangeSet(request, Date.UTC(2027, 0)).filter(({ severity }) => severity === 'error');

function filesIn(folder) {
  return readdirSync(join(data, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.json'))
    .map((name) => ({ name, json: JSON.parse(readFileSync(join(data, folder, name), 'utf8')) }));
}

/** The longest known name that the file's name holds. */
function named(fileName, names) {
  const letters = fileName.replaceAll('_', '').replace('dimensionchange', 'dimensions');
  return names.filter((name) => letters.includes(name.toLowerCase())).sort((a, b) => b.length - a.length)[0];
}

describe.skipIf(!data)("AWS's own samples", () => {
  it('passes every change set unchanged, with its details as documents or as strings', () => {
    const files = filesIn('change-sets');
    expect(files.length).toBeGreaterThan(30);
    for (const { name, json } of files) {
      const ChangeSet = json.ChangeSet.map(({ DetailsDocument, ...change }) => ({
        ...change,
        Details: JSON.stringify(DetailsDocument),
      }));
      expect.soft(errorsOf(json), name).toEqual([]);
      expect.soft(errorsOf({ ...json, ChangeSet }), name).toEqual([]);
      expect(normalised(json)).toEqual(json);
    }
  });

  it('has a rule for every change detail, and passes it', () => {
    const files = filesIn('catalog-shapes/change-details');
    expect(files.length).toBeGreaterThan(90);
    for (const { name, json } of files) {
      const [folder, file] = name.split(/[\\/]/);
      const entity = named(folder, Object.keys(CHANGES_BY_ENTITY));
      const ChangeType = named(file?.replace('_api_', '_'), Object.keys(CHANGES_BY_ENTITY[entity] ?? {}));
      expect(ChangeType, name).toBeDefined();
      const change = {
        ChangeType,
        Entity: { Type: `${entity}@1.0`, Identifier: CREATES_ENTITY.test(ChangeType) ? undefined : 'id-1' },
        DetailsDocument: ChangeType.endsWith('Dimensions') ? [json] : json,
      };
      const offer = { ChangeType: 'ReleaseOffer', Entity: { Type: 'Offer@1.0', Identifier: 'offer-1' } };
      const ChangeSet = ChangeType === 'ReleaseProduct' ? [change, offer] : [change];
      expect.soft(errorsOf({ ChangeSet }), name).toEqual([]);
    }
  });
});

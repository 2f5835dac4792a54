import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hasErrors } from '../../../../../shared/publishing/pipeline/document.ts';
import { everythingIn } from '../../../../../shared/publishing/targets/catalog/change-set/json.ts';
import { changeSetKind } from '../../../../../shared/publishing/targets/catalog/change-set/kind.ts';
import { normalised } from '../../../../../shared/publishing/targets/catalog/change-set/normalise.ts';
import { validateChangeSet } from '../../../../../shared/publishing/targets/catalog/change-set/validate.ts';
import { ami, change, creation, dimension, helm, information, NOW, prices, ref, set } from './requests.ts';

const runs = { seed: 4, numRuns: 1000 };
const awkward = fc.string({
  unit: fc.constantFrom('\r', '\n', '\\', 'r', 'n', '"', ' ', 'é', '#'),
  maxLength: 130,
  size: 'max',
});

it('mends line ends, the name and the catalog, and nothing else', () => {
  const Details = String.raw`{"a": "1\r\n2\u000D3", "b": "C:\\root", "c": 1.10}`;
  const request = {
    ChangeSetName: 'Café #12 (v2)',
    ChangeSet: [information({ Highlights: ['1\r\n2\r3'] }), { Details }],
  };
  expect(normalised(request)).toEqual({
    Catalog: 'AWSMarketplace',
    ChangeSetName: 'Cafe 12 v2',
    ChangeSet: [
      information({ Highlights: ['1\n2\n3'] }),
      { Details: String.raw`{"a": "1\n2\n3", "b": "C:\\root", "c": 1.10}` },
    ],
  });
});

it('is idempotent, and treats both kinds of details alike', () => {
  fc.assert(
    fc.property(awkward, awkward, (ChangeSetName, Sku) => {
      const once = normalised({
        ...set(information({ Sku }), { Details: JSON.stringify({ Sku }) }),
        ChangeSetName,
      });
      expect(normalised(once)).toEqual(once);
      expect(once.ChangeSetName ?? 'none').toMatch(/^[\w +=.:@-]{1,100}$/);
      expect(once.ChangeSet[0].DetailsDocument.Sku).not.toContain('\r');
      expect(JSON.parse(once.ChangeSet[1].Details)).toEqual(once.ChangeSet[0].DetailsDocument);
    }),
    runs,
  );
});

it('never throws on any JSON, anywhere in a request, and what passes can be published', () => {
  const whole = {
    ...set(
      creation('SaaSProduct', 'CreateProduct', 'Product'),
      change('SaaSProduct', 'AddDimensions', [dimension('seats')], ref('Product')),
      information({ SearchKeywords: ['a'] }),
      ami({ SecurityGroups: [{ IpProtocol: 'tcp', FromPort: 1, ToPort: 2, IpRanges: ['0.0.0.0/0'] }] }),
      helm({ QuickLaunchEnabled: true, OverrideParameters: [{ Key: 'a', Metadata: {} }] }),
      prices('ConfigurableUpfrontPricingTerm', '1'),
      { ...change('Experience', 'UpdateExperience'), Details: '{"Status":"Enabled"}' },
    ),
    ChangeSetName: 'All',
  };
  expect(hasErrors(validateChangeSet(whole, NOW))).toBe(false);
  const paths = fc.constantFrom(...everythingIn(whole).map(({ path }) => ['request', ...path]));
  const traps = fc.constantFrom(null, 'constructor', '__proto__', ref('Product'), { toString: 1 }, [null]);
  fc.assert(
    fc.property(paths, fc.oneof(fc.jsonValue({ maxDepth: 3 }), traps), (path, value) => {
      const holder = JSON.parse(JSON.stringify({ request: whole }));
      path.slice(0, -1).reduce((inner, step) => inner[step], holder)[path.at(-1)] = value;
      if (hasErrors(validateChangeSet(holder.request, NOW))) return;
      const once = normalised(holder.request);
      expect(normalised(once)).toEqual(once);
      expect(hasErrors(validateChangeSet(once, NOW))).toBe(false);
      expect(changeSetKind.entitiesOf(once)).toEqual(changeSetKind.entitiesOf(holder.request));
    }),
    runs,
  );
});

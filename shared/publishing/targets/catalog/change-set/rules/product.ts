import { nearest, quoted } from '../../../../../base/input/schema.ts';
import { field, textsAt } from '../json.ts';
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
import {
  accountId,
  id,
  matching,
  only,
  prose,
  secureAddress,
  secureUrl,
  text,
  url,
  usually,
  without,
} from '../values.ts';
import { CATEGORIES } from './categories.ts';

/** What products of every type share. */

const MAX_KEYWORD_CHARACTERS = 250;
export const MAX_DIMENSIONS = 200;

const keywordTotal: Check = (keywords, place) => {
  const total = [...textsAt(keywords, '*').join('')].length;
  if (total <= MAX_KEYWORD_CHARACTERS) return;
  place.error(
    `The keywords have ${total} characters in all, and AWS takes ${MAX_KEYWORD_CHARACTERS}. Drop some.`,
  );
};

const title = prose({ max: 72 });
const inS3 = matching(/\.amazonaws\.com\//, 'the URL of an image in a public S3 bucket', 'warning');

const logoFormat = without(
  /\.(svg|webp|bmp|tiff?|pdf)(\?|$)/i,
  'AWS takes a PNG, JPEG or GIF logo. Convert it.',
);

/** AWS adds categories from time to time. */
const category = text({}, (name, place) => {
  if (CATEGORIES.includes(name)) return;
  place.warn(
    `AWS refuses a category that it does not have. Did you mean "${nearest(name, CATEGORIES)}" by ${quoted(name)}?`,
  );
});

const information = object(
  {
    ProductTitle: title,
    ShortDescription: prose({ max: 1000 }),
    LongDescription: prose({ max: 5000 }),
    SupportDescription: prose({ min: 0, max: 2000 }),
    Highlights: list(prose({ max: 500 }), { min: 1, max: 3 }),
    Categories: list(category, { min: 1, max: 3 }, unique('*', 'warning')),
    SearchKeywords: list(prose({ max: 50 }), { min: 1, max: 15 }, keywordTotal),
    Sku: text({ min: 0, max: 100 }),
    LogoUrl: text({ max: 2048 }, secureAddress, inS3, logoFormat),
    VideoUrls: list(secureUrl, { max: 1 }),
    AdditionalResources: list(object({ Text: required(prose({ max: 500 })), Url: required(url) })),
    // DescribeEntity groups the same fields under these.
    Description: mistaken('Give ProductTitle, ShortDescription, LongDescription and the like at the top.'),
    PromotionalResources: mistaken('Give LogoUrl, VideoUrls and AdditionalResources at the top.'),
    SupportInformation: mistaken('Give SupportDescription at the top.'),
  },
  notEmpty,
);

export const dimensionKey: Rule = text(
  { max: 100 },
  matching(/^[\w.-]+$/, 'only letters, digits, "_", "." and "-"'),
);

/** AWS tells dimensions apart by their key and their types together. */
const distinctDimensions = uniqueInKind('Key', (dimension) => textsAt(dimension, 'Types.*'));

const UNITS = 'GB Gbps HostHrs Hosts MB Mbps Requests TaskHrs TB TierHrs UnitHrs Units UserHrs Users'.split(
  ' ',
);

/** The guide's list lacks Hrs, which AWS's own samples give to instance types. */
const unit = only(...UNITS, 'Hrs');

const typesThatGoTogether: Check = (types, place) => {
  if (textsAt(types, '*').sort().join() !== 'Entitled,Metered') return;
  place.error(
    'AWS takes Metered beside Entitled only with ExternallyMetered. Add that, or give two dimensions.',
  );
};

function dimensions(need: Need): Rule {
  const dimension = object({
    Key: required(dimensionKey),
    Types: need(
      list(only('Entitled', 'Metered', 'ExternallyMetered'), { min: 1 }, unique(), typesThatGoTogether),
    ),
    Name: need(prose({ max: 500 })),
    Description: prose({ min: 0, max: 1000 }),
    Unit: need(unit),
  });
  return list(dimension, { min: 1, max: MAX_DIMENSIONS }, distinctDimensions);
}

export const visibility: Rule = usually('Public', 'Limited', 'Restricted');
export const buyerAccounts: Rule = list(accountId, { max: 5000 }, unique('*', 'warning'));
export const allowlist: Rule = object({ PositiveTargeting: object({ BuyerAccounts: buyerAccounts }) });

const replacementOnlyIfRestricted: Check = (details, place) => {
  if (!field(details, 'ReplacementProductId') || field(details, 'TargetVisibility') === 'Restricted') return;
  place.at('ReplacementProductId').warn('Only a restricted product has a replacement. Remove this.');
};

export const productChanges: Fields = {
  CreateProduct: object({ ProductTitle: title }),
  UpdateInformation: information,
  UpdateTargeting: allowlist,
  UpdateVisibility: object(
    { TargetVisibility: required(visibility), ReplacementProductId: id },
    replacementOnlyIfRestricted,
  ),
  ReleaseProduct: object({}),
  AddDimensions: dimensions(required),
  UpdateDimensions: dimensions(optional),
  RestrictDimensions: dimensions(optional),
};

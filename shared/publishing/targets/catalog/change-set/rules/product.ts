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
import { accountId, anyText, id, matching, prose, text, url, usually, webAddress } from '../values.ts';

/** What products of every type share. */

const MAX_KEYWORD_CHARACTERS = 250;

const keywordTotal: Check = (keywords, place) => {
  const total = [...textsAt(keywords, '*').join('')].length;
  if (total <= MAX_KEYWORD_CHARACTERS) return;
  place.error(
    `The keywords have ${total} characters in all, and AWS takes ${MAX_KEYWORD_CHARACTERS}. Drop some.`,
  );
};

const title = prose({ max: 72 });
const inS3 = matching(/\.amazonaws\.com\//, 'the URL of an image in a public S3 bucket', 'warning');

const information = object(
  {
    ProductTitle: title,
    ShortDescription: prose({ max: 1000 }),
    LongDescription: prose({ max: 5000 }),
    SupportDescription: prose({ min: 0, max: 2000 }),
    Highlights: list(prose({ max: 500 }), { min: 1, max: 3 }),
    Categories: list(text(), { min: 1, max: 3 }, unique('*', 'warning')),
    SearchKeywords: list(prose({ max: 50 }), { min: 1, max: 15 }, keywordTotal),
    Sku: anyText,
    LogoUrl: text({}, webAddress, inS3),
    VideoUrls: list(url),
    AdditionalResources: list(object({ Text: required(prose()), Url: required(url) })),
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

function dimensions(need: Need): Rule {
  const dimension = object({
    Key: required(dimensionKey),
    Types: need(list(usually('Entitled', 'Metered', 'ExternallyMetered'), { min: 1 }, unique())),
    Name: need(prose()),
    Description: prose({ min: 0 }),
    Unit: need(text()),
  });
  return list(dimension, { min: 1, max: 200 }, distinctDimensions);
}

export const visibility: Rule = usually('Public', 'Limited', 'Restricted');
export const buyerAccounts: Rule = list(accountId, {}, unique('*', 'warning'));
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

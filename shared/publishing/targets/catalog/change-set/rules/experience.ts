import { select } from '../json.ts';
import { type Check, checkBounds, type Fields, list, notEmpty, object, required, unique } from '../shapes.ts';
import { anyText, id, only, patterned, text, usually, webAddress, without } from '../values.ts';

/** Private marketplaces. */

const naming: Fields = { Name: text(), Description: anyText };

const policy = object({
  ...naming,
  Configuration: object({ PolicyResourceRequests: only('Allow', 'Deny') }),
});

const branding = object({
  ...naming,
  Configuration: object({
    Title: anyText,
    Information: anyText,
    ThemeColor: patterned(/^#([\da-f]{3}){1,2}$/i, 'a colour such as #232F3E'),
    // AWS judges the file and not its name, and one of its own samples names a JPEG.
    LogoUrl: text(
      { min: 0 },
      webAddress,
      without(/\.(jpe?g|gif|webp|bmp)(\?|$)/i, 'AWS takes only PNG and SVG logos. Convert it.', 'warning'),
    ),
  }),
});

const atMostFiftyProducts: Check = (groups, place) =>
  checkBounds(select(groups, '*.Ids.*').length, 'product id', { max: 50 }, place);

const group = object({ Ids: required(list(id, { min: 1 })), Notes: anyText });
const products = object({
  Products: required(list(group, { min: 1 }, unique('*.Ids.*'), atMostFiftyProducts)),
});

const principal = patterned(
  /^(\d{12}|(o|ou|r)-[a-z\d-]+|arn:.+)$/,
  'the id of an account, an organizational unit or an organization',
);
const audience = object({
  ...naming,
  Principals: required(list(principal, { min: 1 }, unique('*', 'warning'))),
});

export const experienceChanges: Fields = {
  CreateExperience: object({ ...naming, Catalog: text() }),
  UpdateExperience: object({ ...naming, Status: usually('Enabled', 'Disabled') }, notEmpty),
  RestrictExperience: object({}),
  ReviveExperience: object({}),
  CreateProcurementPolicy: policy,
  UpdateProcurementPolicy: policy,
  CreateBrandingSettings: branding,
  UpdateBrandingSettings: branding,
  AllowProductProcurement: products,
  DenyProductProcurement: products,
  AssociateAudience: audience,
  DisassociateAudience: audience,
};

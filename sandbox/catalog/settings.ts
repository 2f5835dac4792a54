import * as z from 'zod/mini';

const SECONDS = 'must be a number of seconds, from 0 to ten years';
const PAGE = 'must be a whole number from 1 to 50';
const TEN_YEARS = 3650 * 86_400;

export const seconds = z.number(SECONDS).check(z.gte(0, SECONDS), z.lte(TEN_YEARS, SECONDS));
const flag = z.boolean('must be true or false');

export const settingsSchema = z.strictObject({
  preparingSeconds: seconds,
  applyingSeconds: seconds,
  /** Takes the place of `preparingSeconds` for a change of visibility. */
  reviewSeconds: seconds,
  tokenSeconds: seconds,
  pageSize: z.int(PAGE).check(z.gte(1, PAGE), z.lte(50, PAGE)),
  supportDescriptionRequired: flag,
  /** Whether an offer or a resale authorization may name a product that the sandbox has never seen. */
  trustUnknownProducts: flag,
  /** AWS's guides disagree on whether usage can be priced in another currency than USD. */
  usageInAnyCurrency: flag,
  /** Whether a private offer's prices and legal terms can change after its release. AWS does not say. */
  releasedOffersEditable: flag,
});

export type Settings = z.infer<typeof settingsSchema>;

export const DEFAULT_SETTINGS: Readonly<Settings> = {
  preparingSeconds: 0.6,
  applyingSeconds: 0.3,
  reviewSeconds: 3,
  tokenSeconds: 3600,
  pageSize: 5,
  supportDescriptionRequired: false,
  trustUnknownProducts: true,
  usageInAnyCurrency: false,
  releasedOffersEditable: false,
};

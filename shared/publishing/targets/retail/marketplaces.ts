export type SellingRegion = 'na' | 'eu' | 'fe';

export interface Marketplace {
  readonly id: string;
  readonly region: SellingRegion;
  /** What Amazon assumes of an entry that names none. */
  readonly language: string;
  readonly currency: string;
}

export const MARKETPLACES = {
  BR: { id: 'A2Q3Y263D00KWC', region: 'na', language: 'pt_BR', currency: 'BRL' },
  CA: { id: 'A2EUQ1WTGCTBG2', region: 'na', language: 'en_CA', currency: 'CAD' },
  MX: { id: 'A1AM78C64UM0Y8', region: 'na', language: 'es_MX', currency: 'MXN' },
  US: { id: 'ATVPDKIKX0DER', region: 'na', language: 'en_US', currency: 'USD' },
  AE: { id: 'A2VIGQ35RCS4UG', region: 'eu', language: 'en_AE', currency: 'AED' },
  BE: { id: 'AMEN7PMS3EDWL', region: 'eu', language: 'fr_BE', currency: 'EUR' },
  DE: { id: 'A1PA6795UKMFR9', region: 'eu', language: 'de_DE', currency: 'EUR' },
  EG: { id: 'ARBP9OOSHTCHU', region: 'eu', language: 'en_AE', currency: 'EGP' },
  ES: { id: 'A1RKKUPIHCS9HS', region: 'eu', language: 'es_ES', currency: 'EUR' },
  FR: { id: 'A13V1IB3VIYZZH', region: 'eu', language: 'fr_FR', currency: 'EUR' },
  IE: { id: 'A28R8C7NBKEWEA', region: 'eu', language: 'en_IE', currency: 'EUR' },
  IN: { id: 'A21TJRUUN4KGV', region: 'eu', language: 'en_IN', currency: 'INR' },
  IT: { id: 'APJ6JRA9NG5V4', region: 'eu', language: 'it_IT', currency: 'EUR' },
  NL: { id: 'A1805IZSGTT6HS', region: 'eu', language: 'nl_NL', currency: 'EUR' },
  PL: { id: 'A1C3SOZRARQ6R3', region: 'eu', language: 'pl_PL', currency: 'PLN' },
  SA: { id: 'A17E79C6D8DWNP', region: 'eu', language: 'en_AE', currency: 'SAR' },
  SE: { id: 'A2NODRKZP88ZB9', region: 'eu', language: 'sv_SE', currency: 'SEK' },
  TR: { id: 'A33AVAJ2PDY3EV', region: 'eu', language: 'tr_TR', currency: 'TRY' },
  UK: { id: 'A1F83G8C2ARO7P', region: 'eu', language: 'en_GB', currency: 'GBP' },
  ZA: { id: 'AE08WJ6YKNBMC', region: 'eu', language: 'en_ZA', currency: 'ZAR' },
  AU: { id: 'A39IBJ37TRP1C6', region: 'fe', language: 'en_AU', currency: 'AUD' },
  JP: { id: 'A1VC38T7YXB528', region: 'fe', language: 'ja_JP', currency: 'JPY' },
  SG: { id: 'A19VAU5U5O7RUS', region: 'fe', language: 'en_SG', currency: 'SGD' },
} as const satisfies Record<string, Marketplace>;

export type Country = keyof typeof MARKETPLACES;

export const COUNTRIES = Object.keys(MARKETPLACES) as [Country, ...Country[]];

export function isCountry(code: string): code is Country {
  return Object.hasOwn(MARKETPLACES, code);
}

/** One SKU in one marketplace. */
export interface Address {
  readonly country: Country;
  readonly sku: string;
}

/** Such as `DE:KEY 1/blau`. It is the entity's id, and what `pull` takes. */
export function idOf({ country, sku }: Address): string {
  return `${country}:${sku}`;
}

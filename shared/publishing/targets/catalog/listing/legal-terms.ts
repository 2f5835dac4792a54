import { isCopyOf } from './copies.ts';
import type { Json } from './fields.ts';

export const STANDARD_EULA_VERSION = '2022-07-14';

/** The details of UpdateLegalTerms, for `standard`, `standard@VERSION` or a URL. */
export function legalTermsOf(eula: string): Json {
  const document = eula.startsWith('https:')
    ? { Type: 'CustomEula', Url: eula }
    : { Type: 'StandardEula', Version: eula.split('@')[1] ?? STANDARD_EULA_VERSION };
  return { Terms: [{ Type: 'LegalTerm', Documents: [document] }] };
}

export function isSameEula(
  tags: Readonly<Record<string, string>>,
  wanted: string,
  shown: string | undefined,
): boolean {
  if (shown?.startsWith('standard')) return wanted === 'standard' || wanted === shown;
  return isCopyOf(tags, 'eula', wanted, shown);
}

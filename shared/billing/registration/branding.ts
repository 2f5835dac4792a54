import * as z from 'zod/mini';
import { label } from '../../api/fields.ts';
import { exactObject, expected, patterned } from '../../base/input/schema.ts';

/** The host goes into the pages' content security policy, so it is held to plain characters. */
const WEB_URL = /^https:\/\/[a-z\d]([a-z\d.-]*[a-z\d])?(:\d{1,5})?([/?#]\S*)?$/i;
const MAIL_URL = /^mailto:[^\s@]+@\S+$/;
const INLINE_IMAGE = /^data:image\/(png|jpeg|gif|webp|svg\+xml);base64,[A-Za-z\d+/]+=*$/;

function link(what: string, ...patterns: RegExp[]): z.ZodMiniString<string> {
  const fits = (text: string): boolean =>
    URL.canParse(text) && patterns.some((pattern) => pattern.test(text));
  return z.string(expected(what)).check(z.refine(fits, expected(what)));
}

export const brandingSettings = exactObject({
  name: z.optional(label(100)),
  logoUrl: z.optional(link('an https:// URL, or a data: URL of an image in base64', WEB_URL, INLINE_IMAGE)),
  color: z.optional(patterned(/^#([\da-f]{3}){1,2}$/i, 'a colour such as "#0b7261", in quotes')),
  supportUrl: z.optional(link('an https:// or mailto: URL', WEB_URL, MAIL_URL)),
  privacyUrl: z.optional(link('an https:// URL', WEB_URL)),
});

/** How the pages that buyers see look. */
export interface BrandingInput {
  /** Your company, as buyers know it. */
  readonly name?: string;
  /** An `https://` URL, or a `data:` URL of an image. */
  readonly logoUrl?: string;
  /** Of buttons and the top border, such as `#0b7261`. */
  readonly color?: string;
  /** An `https://` or `mailto:` URL. */
  readonly supportUrl?: string;
  readonly privacyUrl?: string;
}

/** A product's texts and media: their limits, and where each is found when it is read back. */
import { createHash } from 'node:crypto';
import { doc, docs, pick, text, texts } from '../json.ts';
import type { Step } from './step.ts';

const COPY_HOST = 'https://awsmp-logos.s3.amazonaws.com/';
const MAX_KEYWORD_CHARACTERS = 250;

/** What a product needs under `Description` to be released. */
export const DESCRIBED_BY = [
  'ProductTitle',
  'ShortDescription',
  'LongDescription',
  'Highlights',
  'Categories',
  'SearchKeywords',
];

export function updateInformation(step: Step): void {
  checkContent(step);
  const { details, entity } = step;
  const { LogoUrl, VideoUrls, AdditionalResources, SupportDescription } = details;
  Object.assign(doc(entity.document.Description), pick(details, ...DESCRIBED_BY, 'Sku'));
  const media = doc(entity.document.PromotionalResources);
  if (LogoUrl !== undefined) media.LogoUrl = rehosted(text(LogoUrl), 'png');
  if (VideoUrls)
    media.Videos = texts(VideoUrls).map((Url) => ({ Type: 'Link', Title: 'Product Video', Url }));
  if (AdditionalResources) {
    media.AdditionalResources = docs(AdditionalResources).map((it) => ({
      Type: 'Link',
      ...pick(it, 'Text', 'Url'),
    }));
  }
  if (SupportDescription !== undefined)
    doc(entity.document.SupportInformation).Description = SupportDescription;
}

/** AWS shows its own copy of a file that it was given. */
export function rehosted(url: string, extension: string): string {
  if (url.startsWith(COPY_HOST)) return url;
  return `${COPY_HOST}${createHash('sha256').update(url).digest('hex').slice(0, 32)}.${extension}`;
}

function checkContent({ details, refuse }: Step): void {
  if ([...texts(details.SearchKeywords).join('')].length > MAX_KEYWORD_CHARACTERS) {
    refuse('INVALID_INPUT', `Provide keywords of up to ${MAX_KEYWORD_CHARACTERS} characters in all.`);
  }
  if (/\.(svg|webp|bmp|pdf)$/i.test(text(details.LogoUrl)))
    refuse('InvalidImageProperties', 'Provide a png, jpg or gif.');
  if (docs(details.AdditionalResources).some(({ Url }) => !URL.canParse(text(Url)))) {
    refuse('INVALID_ADDITIONAL_RESOURCES', 'Provide valid URLs.');
  }
}

/** The change type itself: a product's first information must be whole. */
export function updateWholeInformation(step: Step): void {
  updateInformation(step);
  const { Description, PromotionalResources, SupportInformation } = step.entity.document;
  const required = {
    ...pick(doc(Description), ...DESCRIBED_BY),
    LogoUrl: doc(PromotionalResources).LogoUrl,
    SupportDescription:
      !step.context.settings.supportDescriptionRequired || doc(SupportInformation).Description,
  };
  for (const [field, value] of Object.entries(required))
    if (!value) step.refuse('INVALID_INPUT', `Provide ${field}.`);
}

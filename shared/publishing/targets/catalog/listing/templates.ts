import { digest } from '../../../../base/digest.ts';
import type { CreationPorts } from '../service/creation.ts';
import { copyMark, isMarkOf } from './copies.ts';
import type { DeliveryOption } from './delivery-schema.ts';
import { textAt } from './fields.ts';
import { type Live, type LiveOption, versionsOf } from './read.ts';

/**
 * AWS shows its own copy of a template and of its diagram. A note holds what each copy was made from, since a
 * product can have more versions than tags.
 */

const COPIED = ['templateUrl', 'diagramUrl'];

export interface SentFile {
  readonly version: string;
  readonly option?: string;
  readonly key: string;
  readonly url: string;
}

export const templatesNote = (productId: string): string => `listing-templates:${productId}`;

export function filesIn(version: string, option: DeliveryOption, keys = COPIED): SentFile[] {
  return COPIED.filter((key) => keys.includes(key)).flatMap((key) => {
    const url = textAt(option, key);
    return url ? { version, option: textAt(option, 'title'), key, url } : [];
  });
}

/** The keys whose file is not known to be the one that AWS copied. */
export function changedFiles(
  live: Live | undefined,
  option: DeliveryOption,
  { id, described }: LiveOption,
): string[] {
  return COPIED.filter((key) => {
    const url = textAt(option, key);
    return url && !isMarkOf(live?.templates?.[placeOf(id, key)], url, textAt(described, key));
  });
}

export async function recordFiles(
  { catalog, notes }: CreationPorts,
  productId: string,
  files: readonly SentFile[],
): Promise<void> {
  if (files.length === 0) return;
  const versions = versionsOf(await catalog.describeEntity(productId));
  const marks = (await notes.get<Record<string, string>>(templatesNote(productId))) ?? {};
  for (const { version, option, key, url } of files) {
    const templates = versions
      .find(({ title }) => title === version)
      ?.options.filter((it) => textAt(it.described, key));
    const live = templates?.find(({ described }) => !option || textAt(described, 'title') === option);
    if (live) marks[placeOf(live.id, key)] = copyMark(url, textAt(live.described, key));
  }
  await notes.set(templatesNote(productId), marks);
}

function placeOf(optionId: string, key: string): string {
  return digest([optionId, key], 12);
}

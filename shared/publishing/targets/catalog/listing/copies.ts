import { distinct } from '../../../../base/collections.ts';
import { digest } from '../../../../base/digest.ts';

/**
 * AWS rehosts a logo and a EULA, and adds its own accounts to an allowlist, so what is read back is not what was
 * sent. A tag on the product holds a digest of each, and unlike a note it outlives the deployment.
 */

export const TAG_PREFIX = 'stallkeeper:';
export const NAME_TAG = `${TAG_PREFIX}listing`;

export type Copied = 'logo' | 'eula' | 'accounts' | 'prices';
export type Copy = string | readonly string[];
export type Copies = Partial<Record<Copied, Copy>>;

export function copyMark(sent: Copy, shown?: Copy): string {
  return [sent, ...(shown === undefined ? [] : [shown])].map(markOf).join(' ');
}

export function copyTag(what: Copied, sent: Copy, shown?: Copy): Record<string, string> {
  return { [TAG_PREFIX + what]: copyMark(sent, shown) };
}

/** Whether what AWS shows is what it made of `wanted`. */
export function isMarkOf(mark: string | undefined, wanted: Copy, shown: Copy | undefined): boolean {
  if (shown === undefined) return false;
  const [sent, result = markOf(shown)] = mark?.split(' ') ?? [];
  return markOf(wanted) === markOf(shown) || (sent === markOf(wanted) && result === markOf(shown));
}

export function isCopyOf(
  tags: Readonly<Record<string, string>>,
  what: Copied,
  wanted: Copy,
  shown: Copy | undefined,
): boolean {
  return isMarkOf(tags[TAG_PREFIX + what], wanted, shown);
}

/** A presigned URL differs at every reading. */
export function unsigned(url: string): string {
  return url.replace(/\?(.*&)?(X-Amz-)?Signature=.*/i, '');
}

function markOf(copy: Copy): string {
  return digest(typeof copy === 'string' ? [unsigned(copy)] : distinct(copy).sort(), 16);
}

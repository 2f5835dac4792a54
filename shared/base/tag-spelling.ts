import { digest } from './digest.ts';

const MAX_VALUE_LENGTH = 256;
const UNSAFE = /[^\w +=.:/@-]+/g;

/**
 * A tag value as AWS takes it. One that has to change stays readable where it can, and ends in a digest of the
 * original, so that two teams never share a line on the buyer's bill.
 */
export function safeSpelling(value: string): string {
  if (value.length <= MAX_VALUE_LENGTH && value.search(UNSAFE) < 0) return value;
  const suffix = `-${digest([value], 8)}`;
  const readable = value
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .replace(UNSAFE, '_');
  return readable.slice(0, MAX_VALUE_LENGTH - suffix.length) + suffix;
}

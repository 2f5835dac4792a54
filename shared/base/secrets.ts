import { timingSafeEqual } from 'node:crypto';

/** Takes as long wherever the two differ, so that the time gives nothing of the secret away. */
export function matchesSecret(given: string, secret: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(secret)];
  return a.length === b.length && timingSafeEqual(a, b);
}

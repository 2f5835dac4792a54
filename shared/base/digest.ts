import { hash } from 'node:crypto';

/** A name made from content, in hexadecimal. */
export function digest(parts: readonly unknown[], length = 32): string {
  return hash('sha256', JSON.stringify(parts)).slice(0, length);
}

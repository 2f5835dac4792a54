import { isoTime } from './time.ts';

/** Who changed a bill, when and why. */
export interface Signature {
  /** The caller's IAM identity. */
  readonly by: string;
  readonly note: string;
  readonly at: number;
}

export function signatureViewOf({ by, note, at }: Signature): { by: string; note: string; at: string } {
  return { by, note, at: isoTime(at) };
}

import { createPublicKey, type KeyObject } from 'node:crypto';
import { jwtVerify } from 'jose/jwt/verify';
import { ContainerError, invalidInput, messageOf } from './errors.ts';

const MIN_KEY_BITS = 2048;
const CLOCK_TOLERANCE = '5 minutes';
/** As seconds this is the year 5138, and as milliseconds 1973. */
const FIRST_MILLISECONDS = 1e11;

export interface ExpectedClaims {
  readonly productCode: string;
  readonly publicKeyVersion: number;
  readonly nonce: string;
}

/** Takes PEM however its line ends fared in a variable or a template, and bare base64. */
export function readPublicKey(text: string): KeyObject {
  const base64 = String(text).replace(/-----(BEGIN|END) PUBLIC KEY-----|\\[rn]|\s/g, '');
  let key: KeyObject;
  try {
    key = createPublicKey({ key: Buffer.from(base64, 'base64'), format: 'der', type: 'spki' });
  } catch {
    throw invalidInput('publicKey must be the text that AWS gave you, from "-----BEGIN PUBLIC KEY-----" on.');
  }
  if (key.asymmetricKeyType === 'rsa' && (key.asymmetricKeyDetails?.modulusLength ?? 0) >= MIN_KEY_BITS) {
    return key;
  }
  throw invalidInput(`publicKey must be an RSA key of at least ${MIN_KEY_BITS} bits, as PS256 requires.`);
}

/** Gives the signed time of the key's rotation, if there is one. */
export async function verifySignature(
  token: string,
  key: KeyObject,
  expected: ExpectedClaims,
): Promise<Date | undefined> {
  const { payload } = await jwtVerify(token, key, {
    algorithms: ['PS256'],
    clockTolerance: CLOCK_TOLERANCE,
  }).catch((error: unknown): never => {
    const what = `The signature from RegisterUsage is not valid (${messageOf(error)}).`;
    throw new ContainerError('invalid_signature', what, error);
  });

  for (const [name, value] of Object.entries(expected)) {
    const claimed = claims(payload, name);
    const matches = (claim: unknown): boolean => claim === value || claim === String(value);
    if (claimed.length === 0 || !claimed.every(matches)) {
      throw new ContainerError('invalid_signature', `The signed ${name} is not the one that was sent.`);
    }
  }
  return toDate(claims(payload, 'publicKeyRotationTimestamp')[0]);
}

/** AWS's reference capitalises the names of claims, and its sample code does not. */
function claims(payload: Record<string, unknown>, name: string): unknown[] {
  const capitalised = name.charAt(0).toUpperCase() + name.slice(1);
  return [payload[name], payload[capitalised]].filter((claim) => claim !== undefined && claim !== null);
}

function toDate(claim: unknown): Date | undefined {
  if (typeof claim === 'number') return new Date(claim < FIRST_MILLISECONDS ? claim * 1000 : claim);
  return typeof claim === 'string' && !Number.isNaN(Date.parse(claim)) ? new Date(claim) : undefined;
}

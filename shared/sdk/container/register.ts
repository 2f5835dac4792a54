import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type MarketplaceMeteringClient, RegisterUsageCommand } from '@aws-sdk/client-marketplace-metering';
import { backoffMs, type ConnectionOptions, connect } from './connection.ts';
import { fromSdk, invalidInput } from './errors.ts';
import { readPublicKey, verifySignature } from './signature.ts';

export interface RegisterOptions extends ConnectionOptions {
  /** The PEM text from AWS Marketplace. Build it into the image: a buyer can change the environment. */
  readonly publicKey: string;
  readonly publicKeyVersion: number;
  /** Called when AWS has retired this version of the key. By default, a process warning. */
  readonly onKeyRotation?: (rotatedAt: Date) => void;
}

export interface Registration {
  readonly region: string;
  readonly nonce: string;
  /** The verified JWT. */
  readonly signature: string;
  /** Set once AWS has retired this version of the key. */
  readonly keyRotatedAt: Date | undefined;
}

const ATTEMPTS = 5;

/** Starts AWS's hourly metering of this task or pod. Resolves only if AWS has signed that it is entitled. */
export async function registerUsage(options: RegisterOptions): Promise<Registration> {
  const { productCode, publicKeyVersion, onKeyRotation = warnOfRotation } = options;
  const key = readPublicKey(options.publicKey);
  if (!Number.isInteger(publicKeyVersion) || publicKeyVersion < 1) {
    throw invalidInput('publicKeyVersion must be the number that came with the public key, such as 1.');
  }
  const { client, region } = await connect(options);
  const answer = await call(client, options).finally(() => client.destroy());
  const { nonce, signature } = answer;

  // Told before verifying, since a retired key may be the reason why that fails.
  if (answer.keyRotatedAt) onKeyRotation(answer.keyRotatedAt);
  const signedRotation = await verifySignature(signature, key, { productCode, publicKeyVersion, nonce });
  if (signedRotation && !answer.keyRotatedAt) onKeyRotation(signedRotation);
  return { region, nonce, signature, keyRotatedAt: answer.keyRotatedAt ?? signedRotation };
}

async function call(
  client: MarketplaceMeteringClient,
  { productCode: ProductCode, publicKeyVersion: PublicKeyVersion }: RegisterOptions,
): Promise<Omit<Registration, 'region'>> {
  for (let attempt = 1; ; attempt++) {
    const nonce = randomUUID();
    try {
      const reply = await client.send(
        new RegisterUsageCommand({ ProductCode, PublicKeyVersion, Nonce: nonce }),
      );
      return { nonce, signature: reply.Signature ?? '', keyRotatedAt: reply.PublicKeyRotationTimestamp };
    } catch (thrown) {
      const error = fromSdk('RegisterUsage', thrown);
      if (!error.retryable || attempt === ATTEMPTS) throw error;
    }
    await sleep(backoffMs(attempt));
  }
}

function warnOfRotation(rotatedAt: Date): void {
  process.emitWarning(
    `AWS Marketplace retired this product's public key at ${rotatedAt.toISOString()}. ` +
      'Move to an image that has the new key and its version.',
    { code: 'STALLKEEPER_KEY_ROTATED' },
  );
}

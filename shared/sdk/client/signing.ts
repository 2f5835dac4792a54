import { isLoopback } from '../../base/loopback.ts';
import { noCredentials } from './errors.ts';

/** The only Region that Stallkeeper deploys to. */
export const DEFAULT_REGION = 'us-east-1';

export interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

export interface AwsIdentity {
  /** @default - AWS_PROFILE, or the usual chain of credentials */
  readonly profile?: string;
  /** @default 'us-east-1' */
  readonly region?: string;
  /** Takes the place of the profile. */
  readonly credentials?: Credentials | (() => Promise<Credentials>);
}

interface UnsignedRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: Record<string, string>;
  readonly body?: string;
}

/** Gives the headers to send. */
export type Signer = (request: UnsignedRequest) => Promise<Record<string, string>>;

/** A sandbox needs no signature, so for loopback the user's credentials are never even read. */
export async function signerFor(base: URL, identity: AwsIdentity): Promise<Signer> {
  if (isLoopback(base)) return async ({ headers }) => headers;
  const [{ SignatureV4 }, { Sha256 }, { defaultProvider }] = await Promise.all([
    import('@smithy/signature-v4'),
    import('@smithy/core/checksum'),
    import('@aws-sdk/credential-provider-node'),
  ]);
  const { profile, region = DEFAULT_REGION } = identity;
  const signature = new SignatureV4({
    service: 'execute-api',
    region,
    credentials: identity.credentials ?? defaultProvider({ profile }),
    sha256: Sha256,
    applyChecksum: false,
  });
  return async ({ method, url, headers, body }) => {
    const { protocol, hostname, host, pathname: path, searchParams } = url;
    const query = Object.fromEntries(searchParams);
    const signed = await signature
      .sign({ method, protocol, hostname, path, query, headers: { ...headers, host }, body })
      .catch((error: Error) => Promise.reject(noCredentials(error)));
    return signed.headers;
  };
}

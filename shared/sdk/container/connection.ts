import {
  MarketplaceMeteringClient,
  type MarketplaceMeteringClientConfig,
} from '@aws-sdk/client-marketplace-metering';
import { withTimeout } from '../../base/aws-client-options.ts';
import { invalidInput } from './errors.ts';
import { workloadRegion } from './region.ts';

export interface ConnectionOptions {
  /** From the product's page in the AWS Marketplace Management Portal. */
  readonly productCode: string;
  /** Another address for the metering service, such as a sandbox's `awsEndpoint`. */
  readonly endpoint?: string;
  /** By default the SDK finds the workload's role, which is the only one that AWS accepts. */
  readonly credentials?: MarketplaceMeteringClientConfig['credentials'];
}

export interface Connection {
  readonly client: MarketplaceMeteringClient;
  readonly region: string;
}

const PRODUCT_CODE = /^[\w/=:.@-]{1,255}$/;
const REQUEST_TIMEOUT_MS = 6000;
/** Shorter, so that a call that never connected is told from one that got no answer. */
const CONNECTION_TIMEOUT_MS = 3000;
/** The request's timeout ends with the reply's headers. This one also covers a body that stalls. */
const SOCKET_TIMEOUT_MS = 5000;
const FIRST_BACKOFF_MS = 100;

export async function connect({
  productCode,
  endpoint,
  credentials,
}: ConnectionOptions): Promise<Connection> {
  if (typeof productCode !== 'string' || !PRODUCT_CODE.test(productCode)) {
    throw invalidInput("productCode must be the code from the product's page, without spaces.");
  }
  if (endpoint !== undefined && !/^https?:\/\/\S+$/.test(endpoint)) {
    throw invalidInput('endpoint must be a URL that starts with https:// or http://.');
  }
  const region = await workloadRegion();
  const client = new MarketplaceMeteringClient({
    region,
    endpoint,
    credentials,
    // A retry inside the SDK would hide an attempt whose outcome is unknown.
    maxAttempts: 1,
    requestHandler: {
      ...withTimeout(REQUEST_TIMEOUT_MS).requestHandler,
      connectionTimeout: CONNECTION_TIMEOUT_MS,
      socketTimeout: SOCKET_TIMEOUT_MS,
    },
  });
  return { client, region };
}

/** The wait after a failed attempt, spread so that a fleet does not retry in step. */
export function backoffMs(attempt: number): number {
  return FIRST_BACKOFF_MS * 2 ** (attempt - 1) * (1 + Math.random());
}

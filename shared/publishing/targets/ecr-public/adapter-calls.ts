import {
  ECRPUBLICClient,
  type ECRPUBLICClientConfig,
  ECRPUBLICServiceException,
} from '@aws-sdk/client-ecr-public';
import { withTimeout } from '../../../base/aws-client-options.ts';
import { SECOND } from '../../../base/time.ts';
import { RegistryRefusal } from './api.ts';

export type EcrPublicClient = Pick<ECRPUBLICClient, 'send'>;

const MAY_PASS = /Throttl|TooManyRequests|RequestTimeout|ServerException/;

/** The API is in us-east-1, wherever its caller is. */
export function createEcrPublicClient(options: ECRPUBLICClientConfig = {}): ECRPUBLICClient {
  return new ECRPUBLICClient({ ...withTimeout(8 * SECOND), ...options, region: 'us-east-1' });
}

/** The same client, but an answer that another try would not change is thrown as a `RegistryRefusal`. */
export function withRefusals(client: EcrPublicClient): EcrPublicClient {
  const send = (command: Parameters<EcrPublicClient['send']>[0]): Promise<unknown> =>
    client.send(command).catch((error: unknown) => {
      if (!(error instanceof ECRPUBLICServiceException)) throw error;
      const { httpStatusCode = 500 } = error.$metadata;
      const mayPass = httpStatusCode >= 500 || httpStatusCode === 429 || MAY_PASS.test(error.name);
      throw mayPass ? error : new RegistryRefusal(error.name, error.message, error);
    });
  return { send } as EcrPublicClient;
}

/** For `catch`: these refusals give no answer, and anything else is thrown on. */
export function unless(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof RegistryRefusal && codes.includes(error.code)) return undefined;
    throw error;
  };
}

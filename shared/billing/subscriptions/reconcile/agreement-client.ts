import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { MarketplaceAgreementClient } from '@aws-sdk/client-marketplace-agreement';
import { withTimeout } from '../../../base/aws-client-options.ts';
import { SECOND } from '../../../base/time.ts';

/** A part of DescribeAgreement's answer that AWS documents and the SDK does not know yet. */
export interface WithFreeTrial<Time = Date> {
  readonly freeTrialSummary?: { readonly trialEndTime?: Time } | null;
}

/** The SDK drops what it does not know. So the trial's end is read from the body first, and put back afterwards. */
export function createAgreementClient(): MarketplaceAgreementClient {
  const client = new MarketplaceAgreementClient(withTimeout(5000));
  client.middlewareStack.add(
    (next, context) => async (args) => {
      const result = await next(args);
      const response = result.response as { statusCode: number; body: Readable | Buffer };
      if (context.commandName !== 'DescribeAgreementCommand' || response.statusCode !== 200) return result;
      response.body = await buffer(response.body as Readable);
      context.trialEndTime = (
        JSON.parse(String(response.body)) as WithFreeTrial<number>
      ).freeTrialSummary?.trialEndTime;
      return result;
    },
    { step: 'deserialize', priority: 'low', name: 'readTrialEnd' },
  );
  client.middlewareStack.add(
    (next, context) => async (args) => {
      const result = await next(args);
      if (typeof context.trialEndTime !== 'number') return result;
      const known: WithFreeTrial = {
        freeTrialSummary: { trialEndTime: new Date(context.trialEndTime * SECOND) },
      };
      return { ...result, output: { ...result.output, ...known } };
    },
    { step: 'initialize', name: 'restoreTrialEnd' },
  );
  return client;
}

import { randomBytes } from 'node:crypto';
import type { Operation, ServiceCall } from '../service.ts';
import { actionOf, awsReply } from './aws-protocol.ts';
import { arnOf, type Deployment } from './deployment.ts';
import { parseObject } from './http.ts';
import type { Store } from './store.ts';

/** Secrets Manager, for the secrets that the stacks generate and those that a seller would have stored. */
export class Secrets {
  /** The key that signs webhooks, if any are configured. It lasts as long as the data folder. */
  readonly webhookSecret: string | undefined;
  readonly #values = new Map<string, string>();

  constructor(deployment: Deployment, store: Store, slackUrl: string) {
    for (const { name, arn } of deployment.all('AWS::SecretsManager::Secret')) {
      const value = store.saved<string>(`secret/${name}`) ?? randomBytes(48).toString('base64');
      store.set(`secret/${name}`, value);
      this.#values.set(arn, value);
    }
    const generated = this.#values.get(deployment.optionalOutput('WebhookSecretArn') ?? '');
    this.webhookSecret = generated && `whsec_${generated}`;

    type Environment = { Environment?: { Variables?: Record<string, string> } };
    for (const { properties } of deployment.all<Environment>('AWS::Lambda::Function')) {
      const id = properties.Environment?.Variables?.SLACK_SECRET_ID;
      if (id) this.#values.set(id, slackUrl);
    }
  }

  recognise(call: ServiceCall): Operation | undefined {
    if (actionOf(call, 'secretsmanager') !== 'GetSecretValue') return undefined;
    const id = String(parseObject(call.body)?.SecretId);
    const SecretString = this.#values.get(id);
    if (SecretString === undefined) return undefined;
    const ARN = id.startsWith('arn:') ? id : arnOf('secretsmanager', `secret:${id}-a1B2c3`);
    return {
      needs: [{ action: 'secretsmanager:GetSecretValue', resource: ARN }],
      run: () => awsReply({ ARN, SecretString, VersionStages: ['AWSCURRENT'] }),
    };
  }
}

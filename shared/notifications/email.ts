import { GetTopicAttributesCommand, PublishCommand, SNSClient } from '@aws-sdk/client-sns';
import { withTimeout } from '../base/aws-client-options.ts';
import { SECOND } from '../base/time.ts';
import type { Message } from './messages.ts';

/** SNS refuses a longer one. */
const MAX_SUBJECT_LENGTH = 99;

/** The SNS topic to which the configured addresses subscribe. */
export interface EmailTopic {
  send(message: Message): Promise<void>;
  countConfirmed(): Promise<number>;
}

export function createEmailTopic(TopicArn: string): EmailTopic {
  const client = new SNSClient(withTimeout(3 * SECOND));
  return {
    async send({ subject, lines }) {
      // A product's name can be in any script. The body has it whole.
      const Subject = subject.replace(/[^ -~]/gu, '?').slice(0, MAX_SUBJECT_LENGTH);
      await client.send(
        new PublishCommand({ TopicArn, Subject, Message: [subject, '', ...lines].join('\n') }),
      );
    },
    async countConfirmed() {
      const { Attributes } = await client.send(new GetTopicAttributesCommand({ TopicArn }));
      return Number(Attributes?.SubscriptionsConfirmed ?? 0);
    },
  };
}

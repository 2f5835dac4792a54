import { redriveRequest } from '../shared/api/health.ts';
import { createEmailTopic } from '../shared/notifications/email.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { bodyOf } from '../shared/runtime/http/request.ts';
import { json } from '../shared/runtime/http/response.ts';
import { lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { type HealthPorts, readHealth } from '../shared/runtime/operations/health.ts';
import { redrive } from '../shared/runtime/operations/redrive.ts';
import { createDeadLetterQueues } from '../shared/runtime/operations/sqs-dead-letters.ts';

const { EMAIL_TOPIC_ARN } = process.env;
const ports: HealthPorts = {
  ...lambdaPorts(),
  deadLetters: createDeadLetterQueues(process.env),
  emailTopic: EMAIL_TOPIC_ARN ? createEmailTopic(EMAIL_TOPIC_ARN) : undefined,
};

export const handler: HttpHandler = httpHandler<'operations'>(ports, {
  getHealth: async () => json(await readHealth(ports, requiredVariable('AWS_REGION'))),
  redrive: async (request, timeLeft) => json(await redrive(ports, bodyOf(request, redriveRequest), timeLeft)),
});

import { answerForm, errorPage, MAX_FORM_BYTES } from '../shared/billing/registration/form.ts';
import { landingPage } from '../shared/billing/registration/pages.ts';
import type { RegisterPorts } from '../shared/billing/registration/register.ts';
import { createResolveToken } from '../shared/billing/registration/resolve-customer.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { bodyText } from '../shared/runtime/http/request.ts';
import { lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { createQueue } from '../shared/runtime/lambda/sqs-queue.ts';

const ports: RegisterPorts = {
  ...lambdaPorts(),
  resolveToken: createResolveToken(),
  prompts: createQueue(requiredVariable('LIFECYCLE_QUEUE_URL')),
};

export const handler: HttpHandler = httpHandler<'register'>(
  ports,
  {
    showRegistration: landingPage,
    register: (request) => answerForm(ports, bodyText(request, MAX_FORM_BYTES)),
  },
  (error) => errorPage(ports, error),
);

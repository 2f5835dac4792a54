import {
  answerForm,
  errorPage,
  type FormPorts,
  MAX_FORM_BYTES,
} from '../shared/billing/registration/form.ts';
import { landingPage } from '../shared/billing/registration/pages.ts';
import { createResolveToken } from '../shared/billing/registration/resolve-customer.ts';
import { isFormHeard } from '../shared/notifications/receivers.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { bodyText } from '../shared/runtime/http/request.ts';
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { createQueue } from '../shared/runtime/lambda/sqs-queue.ts';

const deployed: DeployedPorts = lambdaPorts();
const ports: FormPorts = {
  ...deployed,
  branding: deployed.config.branding,
  isFormHeard: isFormHeard(deployed.config.notifications),
  resolveToken: createResolveToken(),
  prompts: createQueue(requiredVariable('LIFECYCLE_QUEUE_URL')),
};

export const handler: HttpHandler = httpHandler<'register'>(
  ports,
  {
    showRegistration: () => landingPage(ports.branding),
    register: (request) => answerForm(ports, bodyText(request, MAX_FORM_BYTES)),
  },
  (error) => errorPage(ports, error),
);

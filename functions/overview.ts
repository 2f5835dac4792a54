import type { MiddyfiedHandler } from '@middy/core';
import {
  type OverviewPorts,
  type SurveyRequest,
  updateSnapshot,
} from '../shared/billing/overview/snapshots.ts';
import { lambdaHandler, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { createSurveyRequests } from '../shared/runtime/lambda/survey-requests.ts';

const ports: OverviewPorts = { ...lambdaPorts(), surveyRequests: createSurveyRequests() };

export const handler: MiddyfiedHandler<{ detail: SurveyRequest }, void> = lambdaHandler(
  ({ detail }, timeLeft) => updateSnapshot(ports, detail, timeLeft),
);

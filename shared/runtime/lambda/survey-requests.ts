import type { Queue } from '../../base/ports.ts';
import type { SurveyRequest } from '../../billing/overview/snapshots.ts';
import { requiredVariable } from '../config/deployed.ts';
import { createEventBus } from './event-bus.ts';
import { SURVEY_EVENT } from './survey-event.ts';

/** Deployments share the default bus, so each request names the table that it is about. */
export function createSurveyRequests(): Queue<SurveyRequest> {
  const bus = createEventBus('default', SURVEY_EVENT.source);
  const table = requiredVariable('TABLE_NAME');
  return {
    send: (requests) =>
      bus.publish(
        requests.map(({ survey }) => ({ type: SURVEY_EVENT.type, detail: { id: survey, survey, table } })),
      ),
  };
}

import type { NudgePorts } from '../../publishing/pipeline/nudges.ts';
import type { TargetPorts } from '../../publishing/pipeline/planning.ts';
import { requiredVariable } from '../config/deployed.ts';
import { DOCUMENT_KINDS, TARGETS } from '../config/targets.ts';
import { lambdaPorts } from '../lambda/lambda.ts';
import { createQueue } from '../lambda/sqs-queue.ts';

/** The ports of a deployed function that takes publications or moves them on. */
export async function publishingPorts(): Promise<NudgePorts & TargetPorts> {
  const ports = lambdaPorts();
  const connections = TARGETS.map(({ key, connect }) => {
    const settings = ports.config.publishing?.[key];
    return settings && connect(ports, settings);
  });
  return {
    ...ports,
    nudges: createQueue(requiredVariable('STATUS_QUEUE_URL')),
    kinds: DOCUMENT_KINDS,
    targets: Object.assign({}, ...(await Promise.all(connections))),
  };
}

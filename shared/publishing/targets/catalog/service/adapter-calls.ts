import { createPacer, type Pacer } from '../../../../base/pacing.ts';
import type { Clock } from '../../../../base/ports.ts';
import { Refusal } from '../../../../base/refusal.ts';
import type { StartRefusal } from './api.ts';

const CALLS_PER_SECOND = {
  DescribeEntity: 20,
  ListEntities: 10,
  DescribeChangeSet: 10,
  ListChangeSets: 5,
  StartChangeSet: 5,
  CancelChangeSet: 5,
  ListTagsForResource: 5,
  TagResource: 5,
  UntagResource: 5,
  ListAssessments: 5,
  DescribeAssessment: 5,
  SearchAgreements: 5,
  DescribeAgreement: 5,
  GetAgreementTerms: 5,
};

const REASONS: Readonly<Record<string, StartRefusal['reason'] | undefined>> = {
  ResourceInUseException: 'in-use',
  ServiceQuotaExceededException: 'quota',
  AccessDeniedException: 'denied',
  ValidationException: 'invalid',
  SerializationException: 'invalid',
  ResourceNotSupportedException: 'invalid',
  ResourceNotFoundException: 'not-found',
};

type Operation = keyof typeof CALLS_PER_SECOND;
/** Keeps to the operation's quota. AWS's refusal is returned; whatever is worth another try is thrown. */
export type Call = <Answer>(operation: Operation, send: () => Promise<Answer>) => Promise<Answer | Refused>;

export class Refused implements StartRefusal {
  readonly operation: Operation;
  readonly reason: StartRefusal['reason'];
  readonly message: string;

  constructor(operation: Operation, reason: StartRefusal['reason'], message: string) {
    this.operation = operation;
    this.reason = reason;
    this.message = message;
  }
}

export function pacedCalls(clock: Clock): Call {
  const pacers: Partial<Record<Operation, Pacer>> = {};
  return async (operation, send) => {
    pacers[operation] ??= createPacer(clock, CALLS_PER_SECOND[operation]);
    await pacers[operation]();
    try {
      return await send();
    } catch (error) {
      const { name, message } = error as Error;
      const reason = REASONS[name];
      if (!reason) throw error;
      return new Refused(operation, reason, message);
    }
  };
}

export function granted<Answer>(answer: Answer | Refused): Answer {
  if (!(answer instanceof Refused)) return answer;
  const { operation, reason, message } = answer;
  const mend =
    reason === 'denied'
      ? ' Check publishing.catalog in the configuration, and that this account owns the entity.'
      : '';
  throw new Refusal(
    reason === 'not-found' ? 'entity_not_found' : 'catalog_refused',
    `AWS refused ${operation}: ${message.replace(/\.?\s*$/, '.')}${mend}`,
  );
}

export function found<Answer>(answer: Answer | Refused): Answer | undefined {
  return answer instanceof Refused && answer.reason === 'not-found' ? undefined : granted(answer);
}

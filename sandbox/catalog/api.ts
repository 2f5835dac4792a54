/** The Catalog's front door: quotas and injected faults. */
import { AwsError, LostReply, RateLimit } from '../aws-json.ts';
import { describeAssessment, listAssessments } from './assessments.ts';
import type { Progress } from './progress.ts';
import { describeEntity, listEntities } from './read-entities.ts';
import { describeChangeSet, listChangeSets, requestedSet } from './read-sets.ts';
import { parse, startRequest } from './requests.ts';
import { start } from './start.ts';
import { type ChangeSet, type Context, setArn } from './state.ts';
import { listTagsForResource, tagResource, untagResource } from './tags.ts';

/** Takes and returns the JSON of the wire, or throws an `AwsError`. One that writes may throw `LostReply`. */
type Call = (input: unknown) => object;
type Handler = (context: Context, input: unknown) => object;

export interface CatalogCalls {
  startChangeSet: Call;
  describeChangeSet: Call;
  listChangeSets: Call;
  cancelChangeSet: Call;
  listEntities: Call;
  describeEntity: Call;
  listTagsForResource: Call;
  tagResource: Call;
  untagResource: Call;
  listAssessments: Call;
  describeAssessment: Call;
}

export function catalogCalls(context: Context, progress: Progress): CatalogCalls {
  const { world, faults } = context;
  const reading = (handle: Handler, perSecond = 5): Call => {
    const quota = new RateLimit(world, perSecond);
    return (input) => {
      progress.catchUp();
      if (faults.strikes('throttle') || !quota.admits())
        throw new AwsError('ThrottlingException', 'Rate exceeded', 429);
      if (faults.strikes('serverErrors'))
        throw new AwsError('InternalServiceException', 'An internal error occurred.', 500);
      return structuredClone(handle(context, input));
    };
  };
  const writing = (handle: Handler): Call => {
    const call = reading(handle);
    return (input) => {
      const result = call(input);
      if (faults.strikes('lostReplies')) throw new LostReply('The reply was lost.');
      return result;
    };
  };
  const receipt = ({ id }: ChangeSet): object => ({ ChangeSetId: id, ChangeSetArn: setArn(context, id) });

  return {
    startChangeSet: writing((_, input) => receipt(start(context, parse(startRequest, input)))),
    cancelChangeSet: writing((_, input) => {
      const set = requestedSet(context, input);
      progress.cancel(set);
      return receipt(set);
    }),
    describeChangeSet: reading(describeChangeSet, 10),
    listChangeSets: reading(listChangeSets),
    listEntities: reading(listEntities, 10),
    describeEntity: reading(describeEntity, 20),
    listTagsForResource: reading(listTagsForResource),
    listAssessments: reading(listAssessments),
    describeAssessment: reading(describeAssessment),
    tagResource: writing(tagResource),
    untagResource: writing(untagResource),
  };
}

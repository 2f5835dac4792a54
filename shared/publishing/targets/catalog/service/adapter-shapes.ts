import type * as Sdk from '@aws-sdk/client-marketplace-catalog';
import { distinct } from '../../../../base/collections.ts';
import type { ChangeReport, ChangeSet, ChangeSetSummary, Entity, EntitySummary, ScanFinding } from './api.ts';
import { parseIdentifier } from './identifiers.ts';

// Any field of an answer can be missing, null or empty.

export function entityOf(asked: string, answer: Sdk.DescribeEntityResponse): Entity {
  const { id = asked, revision } = parseIdentifier(answer.EntityIdentifier);
  return {
    type: answer.EntityType ?? '',
    id,
    revision,
    arn: answer.EntityArn ?? '',
    details: detailsOf(answer),
  };
}

export function entitySummaryOf(type: string, item: Sdk.EntitySummary): EntitySummary[] {
  const { id } = parseIdentifier(item.EntityId);
  if (!id) return [];
  return [
    {
      type: item.EntityType || type,
      id,
      arn: item.EntityArn ?? '',
      name: item.Name || undefined,
      visibility: item.Visibility || undefined,
      lastModified: item.LastModifiedDate || undefined,
      summary: Object.entries(item).find(([key, value]) => key.endsWith('Summary') && value)?.[1],
    },
  ];
}

export function changeSetSummaryOf(id: string, item: Sdk.ChangeSetSummaryListItem): ChangeSetSummary {
  return {
    id,
    name: item.ChangeSetName || undefined,
    status: item.Status || 'UNKNOWN',
    startedAt: item.StartTime || undefined,
    endedAt: item.EndTime || undefined,
    entities: distinct(present(item.EntityIdList).map((entity) => parseIdentifier(entity).id)),
    failureCode: item.FailureCode || undefined,
  };
}

export function changeSetOf(id: string, answer: Sdk.DescribeChangeSetResponse): ChangeSet {
  const changes = present(answer.ChangeSet).map(changeOf);
  return {
    ...changeSetSummaryOf(id, answer),
    entities: distinct(changes.map(({ entity }) => entity.id)),
    intent: answer.Intent || undefined,
    failureDescription: answer.FailureDescription || undefined,
    changes,
  };
}

export function findingsOf({
  ControlId,
  ControlAssessmentResult,
  Errors,
}: Sdk.ControlAssessment): ScanFinding[] {
  if (ControlAssessmentResult !== 'FAIL') return [];
  const errors = present(Errors);
  return (errors.length > 0 ? errors : [{}]).map(({ Code, Message, Scope }: Sdk.ControlError) => ({
    control: ControlId || 'unknown',
    code: Code || 'SCAN_FINDING',
    message: Message || 'AWS gave no message.',
    scope: present(Scope).map(({ Name, Value }) => `${Name}: ${Value}`),
  }));
}

export function present<Item>(items: readonly Item[] | undefined): Item[] {
  return (items ?? []).filter(Boolean);
}

function changeOf(change: Sdk.ChangeSummary): ChangeReport {
  return {
    changeType: change.ChangeType ?? '',
    name: change.ChangeName || undefined,
    entity: { type: change.Entity?.Type ?? '', ...parseIdentifier(change.Entity?.Identifier) },
    details: detailsOf(change),
    errors: present(change.ErrorDetailList).map(({ ErrorCode, ErrorMessage }) => ({
      code: ErrorCode || 'UNKNOWN',
      message: ErrorMessage || 'AWS gave no message.',
    })),
  };
}

function detailsOf({
  Details,
  DetailsDocument,
}: Pick<Sdk.ChangeSummary, 'Details' | 'DetailsDocument'>): unknown {
  const details = DetailsDocument ?? (Details || {});
  try {
    return typeof details === 'string' ? JSON.parse(details) : details;
  } catch {
    return details;
  }
}

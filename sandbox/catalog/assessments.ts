/** ListAssessments and DescribeAssessment. Each set that brings a version has one, from its scan. */
import * as z from 'zod/mini';
import type { Doc } from './json.ts';
import { pageOf } from './lists.ts';
import { parse } from './requests.ts';
import {
  arnOf,
  bare,
  CATALOG,
  type Change,
  type ChangeSet,
  type Context,
  notFound,
  timestamp,
} from './state.ts';

const FRAMEWORKS: Record<string, string | undefined> = {
  AmiProduct: 'AMISecurity',
  ContainerProduct: 'ContainerSecurity',
};
const SAMPLE_FINDING = 'A package has a known critical vulnerability. Update it.';

const paged = {
  Catalog: z.literal(CATALOG),
  MaxResults: z.optional(z.int().check(z.gte(1), z.lte(100))),
  NextToken: z.optional(z.string()),
};
const listRequest = z.object({
  ...paged,
  FrameworkId: z.optional(z.string()),
  AssessmentTargetFilter: z.optional(z.partial(z.object({ EntityId: z.string(), ChangeSetId: z.string() }))),
});
const describeRequest = z.object({ ...paged, AssessmentIdentifier: z.string() });

interface Scan {
  set: ChangeSet;
  change: Change;
  framework: string;
  hasFailed: boolean;
}

export function listAssessments(context: Context, input: unknown): object {
  const request = parse(listRequest, input);
  const { FrameworkId, AssessmentTargetFilter: { EntityId, ChangeSetId } = {} } = request;
  const matching = scans(context).filter(
    ({ set, change, framework }) =>
      set.id === (ChangeSetId ?? set.id) &&
      change.entityId === (EntityId ?? change.entityId) &&
      framework === (FrameworkId ?? framework),
  );
  const { items, nextToken } = pageOf(context, matching.reverse().map(summaryOf), request);
  return { AssessmentSummaryList: items, NextToken: nextToken ?? null };
}

export function describeAssessment(context: Context, input: unknown): object {
  const request = parse(describeRequest, input);
  const id = request.AssessmentIdentifier.split('/').at(-1);
  const scan = scans(context).find((it) => summaryOf(it).AssessmentId === id);
  if (!scan) throw notFound(`Assessment ${id}`);
  const findings = scan.hasFailed ? (scan.set.plannedFailure?.findings ?? [SAMPLE_FINDING]) : [];
  const controls = [
    { ControlId: 'sandbox-malware', ControlAssessmentResult: 'PASS', Errors: [] },
    ...findings.map((Message, index) => ({
      ControlId: `sandbox-vulnerability-${index + 1}`,
      ControlAssessmentResult: 'FAIL',
      Errors: [
        { Code: 'VULNERABILITY_FOUND', Message, Scope: [{ Name: 'Product', Value: scan.change.entityId }] },
      ],
    })),
  ];
  const { items, nextToken } = pageOf(context, controls, request);
  return { ...summaryOf(scan), ControlAssessments: items, NextToken: nextToken ?? null };
}

function scans({ sets }: Context): Scan[] {
  return [...sets.values()].flatMap((set) => {
    const change = set.changes.find(
      (it) => it.changeType === 'AddDeliveryOptions' && FRAMEWORKS[bare(it.entityType)],
    );
    const hasFailed = change?.errors.some(({ ErrorCode }) => ErrorCode === 'SCAN_ERROR') ?? false;
    if (!change || !(hasFailed || set.status === 'SUCCEEDED')) return [];
    return { set, change, framework: FRAMEWORKS[bare(change.entityType)] ?? '', hasFailed };
  });
}

function summaryOf({ set, change, framework, hasFailed }: Scan): Doc {
  const AssessmentId = `assessment-${set.id}`;
  return {
    AssessmentId,
    AssessmentArn: arnOf('', 'Assessment', AssessmentId),
    FrameworkId: `${framework}@1.0`,
    AssessmentTargetSummary: { EntityId: change.entityId, ChangeSetId: set.id },
    AssessmentResult: hasFailed ? 'FAIL' : 'PASS',
    CreatedAt: timestamp(set.dueAt),
  };
}

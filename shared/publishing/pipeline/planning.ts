import type { PlanView } from '../../api/publications.ts';
import { distinct } from '../../base/collections.ts';
import { quoted } from '../../base/input/schema.ts';
import type { Ports } from '../../base/ports.ts';
import { Refusal } from '../../base/refusal.ts';
import { type DocumentKind, hasErrors, type Problem, type PublishingConfig, pathText } from './document.ts';
import { kindOf, validateDocument } from './kinds.ts';
import type { Publication } from './publication.ts';
import type { Plan, PublicationError, Target, Targets } from './target.ts';

const PROBLEMS_IN_A_MESSAGE = 20;

export interface TargetPorts extends Ports {
  readonly config: PublishingConfig;
  /** Every kind of document, whether its target is turned on or not. */
  readonly kinds: readonly DocumentKind[];
  readonly targets: Targets;
}

export function targetFor({ kinds, targets }: TargetPorts, kindName: string): Target {
  const kind = kinds.find(({ name }) => name === kindName);
  if (!kind)
    throw new Refusal('invalid_request', `kind ${quoted(kindName)} is not a known kind of document.`);
  const target = targets[kind.name];
  if (!target) throw publishingOff(kind.setting);
  return target;
}

function publishingOff(setting: string): Refusal {
  return new Refusal(
    'publishing_off',
    `Publishing this is off. Set publishing.${setting} in the configuration and deploy.`,
  );
}

export function errorsOf(problems: readonly Problem[]): PublicationError[] {
  return problems
    .filter(({ severity }) => severity === 'error')
    .map(({ path, message }) => ({ code: 'invalid_document', path: pathText(path), message }));
}

export function invalidDocument(problems: readonly Problem[]): Refusal {
  const errors = errorsOf(problems).map(({ path, message }) => (path ? `${path}: ${message}` : message));
  const more = errors.length > PROBLEMS_IN_A_MESSAGE ? ['Run "stallkeeper validate" to see the rest.'] : [];
  return new Refusal('invalid_document', [...errors.slice(0, PROBLEMS_IN_A_MESSAGE), ...more].join('\n'));
}

/** What publishing the document would do now. */
export async function previewPlan(ports: TargetPorts, document: unknown): Promise<PlanView> {
  const { kinds, config, clock } = ports;
  const problems = validateDocument(kinds, document, { now: clock.now(), config, isBeforePlan: true });
  const kind = kindOf(kinds, document);
  if (!kind || hasErrors(problems)) throw invalidDocument(problems);
  const plan = await targetFor(ports, kind.name).plan(document);
  return {
    changes: [...plan.differences],
    steps: plan.steps.map(({ summary, request, needs = [] }) => ({ summary, request, needs: [...needs] })),
    basis: plan.basis,
    problems: [...problems, ...plan.problems].map((problem) => ({
      ...problem,
      path: pathText(problem.path),
    })),
    entities: [...plan.entities],
  };
}

export async function pullDocument(ports: TargetPorts, kind: string, id: string): Promise<unknown> {
  const target = targetFor(ports, kind);
  if (!target.pull) throw new Refusal('invalid_request', `A ${kind} cannot be pulled.`);
  return target.pull(id);
}

/** Why a plan must not be carried out. */
export function objectionsTo(plan: Plan, { basis, allow }: Publication): PublicationError[] {
  const moved = distinct([...Object.keys(basis ?? {}), ...Object.keys(plan.basis)]).filter(
    (entity) => basis !== undefined && basis[entity] !== plan.basis[entity],
  );
  // With nothing to do there is nothing to overwrite, as when the same file is applied twice at once.
  const stale = plan.steps.length > 0 ? moved : [];
  const unallowed = distinct(plan.steps.flatMap(({ needs = [] }) => needs)).filter(
    (guard) => !allow.includes(guard),
  );
  return [
    ...errorsOf(plan.problems),
    ...stale.map((entity) => ({
      code: 'changed_since_plan',
      message: `${entity} has changed since the plan was made. Plan again, and pull first to keep that change.`,
    })),
    ...unallowed.map((guard) => ({
      code: 'not_allowed',
      message: `The plan holds ${guard.replace('-', ' ')}. If they are meant, pass --allow-${guard}, or "allow": ["${guard}"].`,
    })),
  ];
}

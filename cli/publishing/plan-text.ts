import { diffArrays } from 'diff';
import type { Guard } from '../../shared/api/publication-states.ts';
import { distinct } from '../../shared/base/collections.ts';
import { indented, paragraphs, section, yamlText } from '../support/layout.ts';
import { type FilePlan, isSettled, problemLine } from './documents.ts';

const SHORT_VALUE = 40;

export function guardsOf({ steps }: FilePlan): Guard[] {
  return distinct(steps.flatMap(({ needs }) => needs));
}

export function flagsFor(guards: readonly Guard[]): string {
  return guards.map((guard) => `--allow-${guard}`).join(' and ');
}

export function planText(plan: FilePlan, withRequests = false): string {
  const { changes, steps, problems } = plan;
  const stepTexts = steps.map(({ summary, needs, request }, index) => {
    const heading = `${index + 1}. ${summary}${needs.length > 0 ? ` (needs ${flagsFor(needs)})` : ''}`;
    return withRequests ? `${heading}\n${indented(yamlText(request), '   ')}` : heading;
  });
  return paragraphs(
    section('Changes', changes.map(changeText)),
    section('Steps, in order', stepTexts),
    problems.map(problemLine).join('\n'),
    isSettled(plan) ? 'Nothing to do.' : '',
  );
}

function changeText({ path, before, after }: FilePlan['changes'][number]): string {
  const sign = before === undefined ? '+' : after === undefined ? '-' : '~';
  const [old = [], next = []] = [before, after].map((side) =>
    side === undefined ? [] : yamlText(side).split('\n'),
  );
  const lines = [...old, ...next];
  const isShort =
    [before, after].every((side) => typeof side !== 'object') &&
    lines.every((line) => sign !== '~' || line.length <= SHORT_VALUE);
  if (isShort && old.length <= 1 && next.length <= 1) return `${sign} ${path}: ${lines.join(' -> ')}`;
  const diff = diffArrays(old, next).map(({ added, removed, value }) =>
    indented(value.join('\n'), `    ${added ? '+' : removed ? '-' : ' '} `),
  );
  return [`${sign} ${path}:`, ...diff].join('\n');
}

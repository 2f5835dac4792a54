import { distinct, sameData } from '../../../base/collections.ts';
import type { PermissionEntry } from './schema.ts';

export type Grant = Pick<PermissionEntry, 'actions' | 'condition'>;

export function templateOf({ actions, condition }: Grant): string {
  return JSON.stringify({ Effect: 'Allow', Action: actions, Condition: condition });
}

export function grantIn(template: string): Grant {
  const { Action = [], Condition } = JSON.parse(template) as {
    Action?: string | string[];
    Condition?: Grant['condition'];
  };
  return { actions: [Action].flat(), ...(Condition && { condition: Condition }) };
}

/** As IAM sees it: order does not count, one value is a list of one, and `true` is `"true"`. */
export function sameGrant(a: Grant, b: Grant): boolean {
  return sameData(canonical(a), canonical(b));
}

function canonical({ actions = [], condition = {} }: Grant): unknown {
  const tests = Object.entries(condition).flatMap(([operator, keys]) =>
    Object.entries(keys).flatMap(([key, values]) =>
      [values].flat().map((value) => JSON.stringify([operator, key, String(value)])),
    ),
  );
  return [distinct(actions).sort(), distinct(tests).sort()];
}

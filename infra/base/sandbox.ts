import type { Construct } from 'constructs';

/** The context key with which the sandbox synthesizes its stacks. */
export const SANDBOX_CONTEXT = 'stallkeeper:sandbox';

export function isForSandbox(scope: Construct): boolean {
  return scope.node.tryGetContext(SANDBOX_CONTEXT) === true;
}

import { App, Validations } from 'aws-cdk-lib';
import type { ConfigInput } from '../shared/runtime/config/schema.ts';
import { SANDBOX_CONTEXT } from './base/sandbox.ts';
import { createStacks } from './stacks.ts';

export interface SynthesisOptions {
  readonly config: ConfigInput;
  readonly outdir?: string;
  readonly account?: string;
  readonly name?: string;
  /** Whether cdk-nag and CDK's template validation must pass. */
  readonly audit: boolean;
  readonly isForSandbox?: boolean;
}

export async function synthesize({
  outdir,
  audit,
  isForSandbox = false,
  ...stacks
}: SynthesisOptions): Promise<void> {
  const context = {
    '@aws-cdk/core:validateAgainstDefaultRules': audit,
    // With imports, CloudFormation refuses to delete the data stack from under the service.
    '@aws-cdk/core:defaultCrossStackReferences': 'strong',
    [SANDBOX_CONTEXT]: isForSandbox,
  };
  const app = new App({ outdir, context });
  createStacks(app, stacks);
  if (audit) {
    const { AwsSolutionsChecks } = await import('cdk-nag');
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  }
  app.synth();
}

import { App, Validations } from 'aws-cdk-lib';
import { SANDBOX_CONTEXT } from './base/sandbox.ts';
import { createStacks, type StallkeeperStacksProps } from './stacks.ts';

export interface AppOptions {
  readonly outdir?: string;
  /** Whether cdk-nag and CDK's template validation must pass. */
  readonly audit: boolean;
  readonly isForSandbox?: boolean;
}

export async function synthesize(options: AppOptions & StallkeeperStacksProps): Promise<void> {
  const app = await createApp(options);
  createStacks(app, options);
  app.synth();
}

export async function createApp({ outdir, audit, isForSandbox = false }: AppOptions): Promise<App> {
  const context = {
    '@aws-cdk/core:validateAgainstDefaultRules': audit,
    // With imports, CloudFormation refuses to delete the data stack from under the service.
    '@aws-cdk/core:defaultCrossStackReferences': 'strong',
    [SANDBOX_CONTEXT]: isForSandbox,
  };
  const app = new App({ outdir, context });
  if (audit) {
    const { AwsSolutionsChecks } = await import('cdk-nag');
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  }
  return app;
}

import { Duration } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { BackendFunction, type FunctionCommons } from './backend-function.ts';

/** API Gateway stops waiting after 30 seconds. */
export const HTTP_TIMEOUT: Duration = Duration.seconds(29);
/** Ends before the next run starts. */
export const SCHEDULED_TIMEOUT: Duration = Duration.seconds(280);

export type DefineFunction = (
  entry: string,
  description: string,
  timeout: Duration,
  memorySize?: number,
) => BackendFunction;

export function functionFactory(scope: Construct, commons: FunctionCommons): DefineFunction {
  return (entry, description, timeout, memorySize) => {
    const id = entry.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());
    return new BackendFunction(scope, id, { ...commons, entry, description, timeout, memorySize });
  };
}

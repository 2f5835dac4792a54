import { Duration, Stack } from 'aws-cdk-lib';
import { Metric, type MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import type { Construct } from 'constructs';
import type { MetricName } from '../../shared/base/ports.ts';
import { METRICS } from '../../shared/runtime/lambda/metric-identity.ts';

/** The stack's name and the construct's path in it, which no other deployment in the account can have. */
export function deploymentNameOf(scope: Construct): string {
  const stack = Stack.of(scope);
  const path = scope.node.path.slice(stack.node.path.length);
  // A dimension takes only ASCII.
  return stack.stackName + path.replace(/[^ -~]/gu, encodeURIComponent);
}

export function countOf(deployment: string, metricName: MetricName, options?: MetricOptions): Metric {
  return new Metric({
    namespace: METRICS.namespace,
    metricName,
    dimensionsMap: { [METRICS.dimension]: deployment },
    statistic: 'Sum',
    period: Duration.minutes(5),
    ...options,
  });
}

import { CfnRule, Fn, Stack, Token } from 'aws-cdk-lib';
import type { Construct } from 'constructs';

export const MARKETPLACE_REGION = 'us-east-1';

const REASON =
  `AWS Marketplace sends its agreement and licence events to ${MARKETPLACE_REGION} only. ` +
  "A stack elsewhere would never learn that a buyer has left, and would miss that buyer's last hour.";

/** Refuses another Region at synthesis or, where the stack has none yet, at deployment. */
export function requireMarketplaceRegion(scope: Construct): void {
  const { region, stackName } = Stack.of(scope);
  if (Token.isUnresolved(region)) {
    new CfnRule(scope, 'RegionRule').addAssertion(Fn.conditionEquals(region, MARKETPLACE_REGION), REASON);
  } else if (region !== MARKETPLACE_REGION) {
    throw new Error(
      `${stackName} is in ${region}. ${REASON} Give it env: { region: '${MARKETPLACE_REGION}' }.`,
    );
  }
}

import { CfnDomainName } from 'aws-cdk-lib/aws-apigatewayv2';
import { CfnRecordSet } from 'aws-cdk-lib/aws-route53';
import type { Construct } from 'constructs';
import type { DomainInput } from '../shared/runtime/config/domain.ts';

/** It belongs with the data, so that the name and its DNS target stay while the API behind them is replaced. */
export function createDomain(
  scope: Construct,
  { name, certificateArn, hostedZoneId }: DomainInput,
): CfnDomainName {
  const domain = new CfnDomainName(scope, 'Domain', {
    domainName: name,
    domainNameConfigurations: [{ certificateArn, endpointType: 'REGIONAL', securityPolicy: 'TLS_1_2' }],
  });
  if (hostedZoneId) {
    new CfnRecordSet(scope, 'DomainRecord', {
      hostedZoneId,
      name,
      type: 'A',
      aliasTarget: { dnsName: domain.attrRegionalDomainName, hostedZoneId: domain.attrRegionalHostedZoneId },
    });
  }
  return domain;
}

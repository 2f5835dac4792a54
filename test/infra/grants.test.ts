import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App, Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { afterAll, expect, test, vi } from 'vitest';
import { Stallkeeper } from '../../infra/stallkeeper.ts';
import { ROUTES } from '../../shared/api/routes.ts';
import { GRANTS as NAMED_BY_CONSOLE } from '../../shared/console/data/routes.ts';

const PAGER = 'arn:aws:sns:us-east-1:111122223333:pager';
const outdir = mkdtempSync(join(tmpdir(), 'stallkeeper-grants-'));
afterAll(() => rmSync(outdir, { recursive: true }));

vi.stubEnv('CDK_VALIDATION', 'false');
const app = new App({ outdir });
const stack = new Stack(app, 'Seller', { env: { region: 'us-east-1' } });
const shared = {
  products: [{ name: 'acme', productCode: 'acmecode' }],
  alarmTopic: Topic.fromTopicArn(stack, 'Pager', PAGER),
};
const billing = new Stallkeeper(stack, 'Billing', { ...shared, publishing: { catalog: {} } });
const second = new Stallkeeper(stack, 'Second', shared);

const CATALOG_READS = 'listEntities getEntity listChangeSets getChangeSet listOffers getTags';
const GRANTS = [
  ['grantRecordUsage', 'recordUsage', ['Usage']],
  ['grantCheckAccess', 'checkAccess', []],
  ['grantClaim', 'claimRegistration', []],
  [
    'grantManage',
    'claimRegistration adoptSubscription resolveRecord reassignSubscription stateEntitlements stateConversion voidUsage pauseBilling releaseHold',
    [],
  ],
  ['grantRefund', 'requestRefund resolveRefund', []],
  ['grantVoid', 'voidUsage', []],
  ['grantHold', 'pauseBilling releaseHold', []],
  ['grantOperate', 'getHealth redrive', []],
  [
    'grantRead',
    `checkAccess listRefunds listInvoices listHolds getEvent listRevenue getOverview listHistory listSubscriptions getSubscription summarizeUsage listRecords getRecord listRecordEvents getHealth listPublications getPublication pull ${CATALOG_READS}`,
    [],
  ],
  [
    'grantPublish',
    `publish listPublications getPublication cancelPublication plan pull ${CATALOG_READS} changeTags`,
    ['Publish'],
  ],
];
for (const [method] of GRANTS)
  billing[method](new Role(stack, method, { assumedBy: new AccountRootPrincipal() }));
const template = Template.fromStack(stack);

test.each(GRANTS)('%s opens its routes and queues, and no others', (method, routes, queues) => {
  const [, policy] = Object.entries(template.findResources('AWS::IAM::Policy')).find(([id]) =>
    id.startsWith(method),
  );
  const [invoke, ...rest] = policy.Properties.PolicyDocument.Statement;
  const patterns = [invoke.Resource].flat().map((arn) => {
    const [api, path] = arn['Fn::Join'][1].slice(-2);
    expect(api.Ref).toMatch(/^BillingApiHttp/);
    return new RegExp(`^${path.replace('$', '\\$').replaceAll('*', '.*')}$`);
  });
  const opened = Object.entries(ROUTES).filter(([, route]) =>
    patterns.some((pattern) => pattern.test(`/$default/${route.method}${route.path}`)),
  );
  expect(invoke.Action).toBe('execute-api:Invoke');
  expect(opened.map(([name]) => name).join(' ')).toBe(routes);
  expect(rest.map(({ Resource }) => /^BillingData(\w+)Queue/.exec(Resource['Fn::GetAtt'][0])[1])).toEqual(
    queues,
  );
});

test.each(Object.entries(NAMED_BY_CONSOLE))('the console is right that %s needs %s', (route, grant) => {
  const [, routes] = GRANTS.find(([method]) => method === grant);
  expect(routes.split(' ')).toContain(route);
});

test('grantPublish says so when publishing is off', () => {
  expect(() => second.grantPublish(new AccountRootPrincipal())).toThrow('needs publishing');
});

test("a seller's own topic takes every alarm, and no other is made", () => {
  template.resourceCountIs('AWS::SNS::Topic', 0);
  template.allResourcesProperties('AWS::CloudWatch::Alarm', { AlarmActions: [PAGER] });
});

test('each metric method names its metric, and two deployments are told apart', () => {
  const methods = Object.getOwnPropertyNames(Stallkeeper.prototype).filter((name) => /^metric./.test(name));
  expect(methods.map((name) => `metric${billing[name]().metricName}`)).toEqual(methods);
  expect([billing, second].map((each) => each.metricRecordsBilled().dimensions)).toEqual([
    { Deployment: 'Seller/Billing' },
    { Deployment: 'Seller/Second' },
  ]);
});

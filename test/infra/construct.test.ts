import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App, CfnParameter, CfnResource, Stack } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import { CfnQueue } from 'aws-cdk-lib/aws-sqs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { StallkeeperData } from '../../infra/data.ts';
import { Stallkeeper } from '../../infra/stallkeeper.ts';
import { createApp } from '../../infra/synthesize.ts';

const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-construct-'));
const outdir = () => mkdtempSync(join(folder, 'out-'));
const acme = { name: 'acme', productCode: 'acmecode', dimensions: { requests: {} } };

async function audit(fill) {
  const app = await createApp({ outdir: outdir(), audit: true });
  fill(new Stack(app, 'Seller'));
  app.synth();
}

afterAll(() => rmSync(folder, { recursive: true }));

describe("the construct in a seller's own stack", () => {
  let template: Template;
  beforeAll(async () => {
    let seller: Stack;
    await audit((stack) => {
      seller = stack;
      const signupUrl = `https://${new CfnParameter(stack, 'Domain').valueAsString}/signup`;
      const products = [acme, { name: 'late', productCode: 'latecode', signupUrl }];
      const certificateArn = new CfnParameter(stack, 'Certificate').valueAsString;
      const domain = { name: 'aws.example.com', certificateArn };
      new Stallkeeper(stack, 'Billing', { products, domain, logRetention: RetentionDays.ONE_YEAR });
    });
    template = Template.fromStack(seller);
  });

  it('brings its own data under fixed ids, and imports nothing', () => {
    expect(Object.keys(template.findResources('AWS::DynamoDB::Table'))).toEqual(['BillingDataTable005117EC']);
    expect(Object.keys(template.findResources('AWS::SQS::Queue'))).toEqual(
      expect.arrayContaining([
        'BillingDataUsageQueue6F7D1738',
        'BillingDataUsageDeadLetters18F60090',
        'BillingDataSealQueue7FBEF7AF',
        'BillingDataSealDeadLetters30473535',
        'BillingDataLifecycleQueue88EC37B8',
        'BillingDataLifecycleDeadLetters62E7543B',
      ]),
    );
    expect(JSON.stringify(template.toJSON())).not.toContain('Fn::ImportValue');
  });

  it('has no SNS subscription without legacySns', () => {
    template.resourceCountIs('AWS::SNS::Subscription', 0);
  });

  it('takes the log retention that it is given', () => {
    template.allResourcesProperties('AWS::Logs::LogGroup', { RetentionInDays: 365 });
  });

  it('has CloudFormation fill in a signupUrl that is a token', () => {
    template.hasResourceProperties('AWS::Lambda::Function', {
      Environment: {
        Variables: {
          POWERTOOLS_SERVICE_NAME: 'register',
          SIGNUP_URL_0: Match.absent(),
          SIGNUP_URL_1: { 'Fn::Join': ['', ['https://', { Ref: 'Domain' }, '/signup']] },
        },
      },
    });
  });

  it('takes a certificate that is a token, and maps the domain once it exists', () => {
    template.hasResourceProperties('AWS::ApiGatewayV2::DomainName', {
      DomainNameConfigurations: [Match.objectLike({ CertificateArn: { Ref: 'Certificate' } })],
    });
    template.hasResource('AWS::ApiGatewayV2::ApiMapping', {
      DependsOn: Match.arrayWith([Match.stringLikeRegexp('^BillingDataDomain')]),
    });
  });

  it('leaves the Region to a rule of the template when the stack has none', () => {
    expect(Object.values(template.toJSON().Rules).flatMap(({ Assertions }) => Assertions)).toContainEqual({
      Assert: { 'Fn::Equals': [{ Ref: 'AWS::Region' }, 'us-east-1'] },
      AssertDescription: expect.stringContaining('us-east-1 only'),
    });
  });
});

describe.each([Stallkeeper, StallkeeperData])('$name', (Part) => {
  const stackIn = (region) => new Stack(new App({ outdir: outdir() }), 'Seller', { env: { region } });

  it('refuses another Region, with the reason', () => {
    expect(() => new Part(stackIn('eu-west-1'), 'Billing', { products: [acme] })).toThrow(
      /Seller is in eu-west-1\. AWS Marketplace sends .* events to us-east-1 only.*last hour/,
    );
  });

  it('refuses a webhook that only a sandbox can take', () => {
    const notifications = { webhooks: [{ url: 'http://127.0.0.1:3000/webhooks' }] };
    expect(() => new Part(stackIn('us-east-1'), 'Billing', { products: [acme], notifications })).toThrow(
      'notifications.webhooks[0].url must start with https://',
    );
  });

  it('names the nearest key to a mistyped one', () => {
    expect(() => new Part(stackIn('us-east-1'), 'Billing', { products: [acme], graceMinute: 5 })).toThrow(
      'Did you mean "graceMinutes"?',
    );
  });
});

describe('legacySns', () => {
  function templateFor(settings) {
    const stack = new Stack(new App({ outdir: outdir() }), 'Seller', { env: { region: 'us-east-1' } });
    const products = settings.map((legacySns, index) => ({
      name: `product ${index}`,
      productCode: String(index).padStart(25, 'c'),
      identity: 'account',
      legacySns,
    }));
    new StallkeeperData(stack, 'Data', { products });
    return Template.fromStack(stack);
  }
  const propertiesOf = (template, type) =>
    Object.values(template.findResources(type)).map(({ Properties }) => Properties);

  it('subscribes to the one topic that is named', () => {
    const subscriptions = propertiesOf(
      templateFor(['subscription', 'entitlement', false]),
      'AWS::SNS::Subscription',
    );
    expect(subscriptions.map(({ TopicArn }) => TopicArn)).toEqual([
      expect.stringMatching(/:aws-mp-subscription-notification-c+0$/),
      expect.stringMatching(/:aws-mp-entitlement-notification-c+1$/),
    ]);
  });

  it("keeps within the quotas of a queue's policy for 30 products", () => {
    const template = templateFor(Array(30).fill(true));
    template.resourceCountIs('AWS::SNS::Subscription', 60);
    // As long as the ARN of a queue whose generated name is as long as can be.
    const resolved = (_key, value) => (value?.['Fn::GetAtt'] ? 'a'.repeat(115) : value);
    const policies = propertiesOf(template, 'AWS::SQS::QueuePolicy');
    expect(JSON.stringify(policies)).toContain('aws-mp-subscription-notification');
    for (const { PolicyDocument } of policies) {
      // Each statement has a condition, and of those a policy holds only 10.
      expect(PolicyDocument.Statement.length).toBeLessThanOrEqual(10);
      expect(JSON.stringify(PolicyDocument, resolved).length).toBeLessThanOrEqual(8192);
    }
  });

  it('refuses more topics than fit, and a topic that AWS does not have', () => {
    expect(() => templateFor(Array(40).fill(true))).toThrow('legacySns names 80 topics');
    expect(() => templateFor(['both'])).toThrow(
      'must be true, false, "subscription" or "entitlement", not "both"',
    );
  });
});

describe('the audit', () => {
  it('fails on a finding of cdk-nag', async () => {
    await expect(audit((stack) => new CfnQueue(stack, 'Bad'))).rejects.toThrow('AwsSolutions-SQS3');
  });

  it('fails on a template that CloudFormation would refuse', async () => {
    const mistyped = { type: 'AWS::Logs::LogGroup', properties: { RetensionInDays: 7 } };
    await expect(audit((stack) => new CfnResource(stack, 'Bad', mistyped))).rejects.toThrow(
      'RetensionInDays',
    );
  });
});

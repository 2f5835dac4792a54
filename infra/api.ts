import { Stack, Validations } from 'aws-cdk-lib';
import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import {
  CfnApiMapping,
  type CfnDomainName,
  type CfnStage,
  HttpApi,
  HttpMethod,
  type HttpRoute,
  HttpStage,
  LogGroupLogDestination,
} from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpIamAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import { LogGroup, type RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { ROUTES, type RouteName, type RouteServer } from '../shared/api/routes.ts';
import type { BackendFunction } from './base/backend-function.ts';

export interface ApiProps {
  /** The routes of one that is missing are not deployed. */
  readonly servers: Partial<Record<RouteServer, BackendFunction>>;
  readonly logRetention: RetentionDays;
}

const PUBLIC_THROTTLE = { ThrottlingRateLimit: 10, ThrottlingBurstLimit: 20 };

/** The route's key, never the path: a claim's path holds its code. */
const ACCESS_LOG = {
  requestId: '$context.requestId',
  time: '$context.requestTime',
  route: '$context.routeKey',
  status: '$context.status',
  latencyMs: '$context.responseLatency',
  caller: '$context.identity.userArn',
  error: '$context.error.message',
};

/** The HTTP API: IAM on `/v1`, a throttle on the rest. */
export class Api extends Construct {
  readonly httpApi: HttpApi;
  readonly routes = new Map<RouteName, HttpRoute>();
  private readonly stage: HttpStage;

  constructor(scope: Construct, id: string, { servers, logRetention }: ApiProps) {
    super(scope, id);
    this.httpApi = new HttpApi(this, 'Http', {
      apiName: Stack.of(this).stackName,
      createDefaultStage: false,
    });
    const stage = new HttpStage(this, 'Stage', {
      httpApi: this.httpApi,
      autoDeploy: true,
      accessLogSettings: {
        destination: new LogGroupLogDestination(
          new LogGroup(this, 'AccessLogs', { retention: logRetention }),
        ),
        format: AccessLogFormat.custom(JSON.stringify(ACCESS_LOG)),
      },
    });

    const authorizer = new HttpIamAuthorizer();
    const throttles: Record<string, typeof PUBLIC_THROTTLE> = {};
    for (const name of Object.keys(ROUTES) as RouteName[]) {
      const { method, path, servedBy } = ROUTES[name];
      const server = servers[servedBy];
      if (!server) continue;
      const isPublic = !path.startsWith('/v1/');
      const added = this.httpApi.addRoutes({
        path,
        methods: [HttpMethod[method]],
        integration: new HttpLambdaIntegration(name, server.lambda),
        authorizer: isPublic ? undefined : authorizer,
      });
      for (const route of added) {
        this.routes.set(name, route);
        if (!isPublic) continue;
        throttles[`${method} ${path}`] = PUBLIC_THROTTLE;
        // A stage cannot hold settings for a route that does not exist yet.
        stage.node.addDependency(route);
        Validations.of(route).acknowledge({
          id: 'AwsSolutions-APIG4',
          reason:
            "Buyers' browsers call it unsigned. It is throttled, and trusts only what ResolveCustomer returns.",
        });
      }
    }
    (stage.node.defaultChild as CfnStage).routeSettings = throttles;
    this.stage = stage;
  }

  serveAt(domain: CfnDomainName): void {
    // By its name and not by a reference, whose export the data stack could not drop.
    const mapping = new CfnApiMapping(this, 'Mapping', {
      apiId: this.httpApi.apiId,
      stage: this.stage.stageName,
      domainName: domain.domainName,
    });
    mapping.node.addDependency(domain, this.stage);
  }

  /** CDK's own grant ends a path at its first parameter, and would cover routes that are added below it. */
  grantInvoke(grantee: IGrantable, wanted: (route: (typeof ROUTES)[RouteName]) => boolean): Grant {
    const resourceArns = [...this.routes.keys()]
      .map((name) => ROUTES[name])
      .filter((route) => route.path.startsWith('/v1/') && wanted(route))
      .map(({ method, path }) =>
        Stack.of(this).formatArn({
          service: 'execute-api',
          resource: this.httpApi.apiId,
          resourceName: `$default/${method}${path.replace(/\{\w+\}/g, '*')}`,
        }),
      );
    return Grant.addToPrincipal({ grantee, actions: ['execute-api:Invoke'], resourceArns });
  }
}

import * as z from 'zod/mini';
import { JSON_TYPE, OPERATIONS, type Operation } from '../../api/operations.ts';
import { ROUTES, type RouteName } from '../../api/routes.ts';
import { SCHEMAS, type SchemaName } from '../../api/schemas.ts';
import { statusOf } from '../../base/refusal.ts';
import { TARGETS } from '../config/targets.ts';

/** The text of docs/openapi.json. */
export function openApiText(): string {
  const paths: Record<string, object> = {};
  for (const name of Object.keys(ROUTES) as RouteName[]) {
    const { method, path } = ROUTES[name];
    paths[path] = { ...paths[path], [method.toLowerCase()]: operationOf(name) };
  }
  const sigv4 = {
    type: 'apiKey',
    in: 'header',
    name: 'Authorization',
    description: 'AWS Signature Version 4, for the service execute-api. The sandbox needs none.',
    'x-amazon-apigateway-authtype': 'awsSigv4',
  };
  const document = {
    openapi: '3.1.0',
    info: {
      title: 'Stallkeeper',
      version: '1',
      description: 'Register buyers, bill their usage and publish listings.',
    },
    servers: [
      { url: 'http://127.0.0.1:4700', description: 'The sandbox' },
      {
        url: 'https://{apiId}.execute-api.us-east-1.amazonaws.com',
        description: "A deployment: the stack's ApiUrl",
        variables: { apiId: { default: 'example' } },
      },
    ],
    paths,
    components: { schemas: componentSchemas(), securitySchemes: { sigv4 } },
  };
  return `${JSON.stringify(document, null, 2)}\n`;
}

function operationOf(name: RouteName): object {
  const operation = OPERATIONS[name];
  const { summary, query, body, answers } = operation;
  const { path } = ROUTES[name];
  const isSigned = path.startsWith('/v1/');
  return {
    operationId: name,
    summary,
    security: isSigned ? [{ sigv4: [] }] : [],
    parameters: [...pathParameters(path), ...(query ? queryParameters(query) : [])],
    requestBody: body && { required: true, content: mapValues(body, mediaOf) },
    responses: { ...mapValues(answers, responseOf), ...(isSigned && problemsOf(operation)) },
  };
}

function pathParameters(path: string): object[] {
  const names = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
  return names.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } }));
}

function queryParameters(query: z.ZodMiniObject): object[] {
  const { properties = {}, required = [] } = z.toJSONSchema(query, { io: 'input' });
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    schema,
  }));
}

function responseOf([description, holds]: Operation['answers'][number]): object {
  if (holds === 'redirect') return { description, headers: { Location: { schema: { type: 'string' } } } };
  if (holds === 'page') return { description, content: { 'text/html': { schema: { type: 'string' } } } };
  return { description, content: { [JSON_TYPE]: mediaOf(holds) } };
}

function problemsOf({ query, body, refusals = [], asksTargets }: Operation): object {
  const codes = new Set([...refusals, ...(asksTargets ? TARGETS.map(({ refusal }) => refusal) : [])]);
  if (query || body) codes.add('invalid_request');
  if (body) codes.add('invalid_json').add('too_large');
  const byStatus: Record<number, string[]> = { 503: ['unavailable'] };
  for (const code of codes) byStatus[statusOf(code)] = [...(byStatus[statusOf(code)] ?? []), code];
  return mapValues(byStatus, (sharing) => ({
    description: `The code is ${sharing.join(' or ')}.`,
    content: { 'application/problem+json': mediaOf('Problem') },
  }));
}

function mediaOf(name: SchemaName): object {
  return { schema: { $ref: referenceTo(name) } };
}

function referenceTo(name: string): string {
  return `#/components/schemas/${name}`;
}

function componentSchemas(): object {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(SCHEMAS)) registry.add(schema, { id });
  // As input, answers stay open to new fields, and requests read as they are sent.
  const { schemas } = z.toJSONSchema(registry, { io: 'input', uri: referenceTo });
  return mapValues(schemas, ({ $schema, $id, ...schema }) => schema);
}

function mapValues<Value>(from: Readonly<Record<string, Value>>, map: (value: Value) => object): object {
  return Object.fromEntries(Object.entries(from).map(([key, value]) => [key, map(value)]));
}

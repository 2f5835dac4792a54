import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import type * as z from 'zod/mini';
import { parseJson } from '../../base/input/json.ts';
import { describeIssues, quoted } from '../../base/input/schema.ts';
import { decodeText } from '../../base/input/text.ts';
import { Refusal } from '../../base/refusal.ts';

export const MAX_BODY_BYTES = 1024 * 1024;

export type HttpRequest = APIGatewayProxyEventV2;

/** API Gateway base64-encodes a body or not, depending on its content type. */
export function bodyText({ body = '', isBase64Encoded }: HttpRequest, maxBytes = MAX_BODY_BYTES): string {
  const bytes = Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8');
  if (bytes.length > maxBytes) {
    throw new Refusal('too_large', `The body has ${bytes.length} bytes. Send at most ${maxBytes} at a time.`);
  }
  return decodeText(bytes);
}

export function bodyOf<Schema extends z.ZodMiniType>(request: HttpRequest, schema: Schema): z.output<Schema> {
  return checked(schema, parseJson(bodyText(request)), 'The body');
}

export function queryOf<Schema extends z.ZodMiniType>(
  request: HttpRequest,
  schema: Schema,
): z.output<Schema> {
  const given = [...new URLSearchParams(request.rawQueryString)].filter(([, value]) => value !== '');
  const names = given.map(([name]) => name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) {
    throw new Refusal('invalid_request', `The query has ${quoted(repeated)} more than once. Give one value.`);
  }
  // An offset's plus sign, left unescaped, arrives as a space.
  const mended = given.map(([name, value]) => [
    name,
    value.replace(/^(\d{4}-.*T[\d:.]+) (\d\d:?\d\d)$/, '$1+$2'),
  ]);
  return checked(schema, Object.fromEntries(mended), 'The query');
}

export function pathPart({ pathParameters }: HttpRequest, name: string): string {
  return pathParameters?.[name] ?? '';
}

/** The IAM principal that signed the request. */
export function callerOf({ requestContext }: HttpRequest): string {
  return (
    (requestContext as { authorizer?: { iam?: { userArn?: string } } }).authorizer?.iam?.userArn ?? 'unknown'
  );
}

function checked<Schema extends z.ZodMiniType>(
  schema: Schema,
  value: unknown,
  whole: string,
): z.output<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw new Refusal(
    'invalid_request',
    describeIssues(parsed.error, whole).slice(0, 5).join(' ').slice(0, 2000),
  );
}

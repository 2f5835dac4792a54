import type * as z from 'zod/mini';
import { HttpError } from '../service.ts';

export function invalidInput(message: string): HttpError {
  return new HttpError(400, 'invalid_request', message);
}

/** The schema's messages complete a sentence that starts with the field's name. */
export function parseControlBody<Schema extends z.ZodMiniObject>(
  schema: Schema,
  body: unknown,
): z.infer<Schema> {
  const parsed = schema.safeParse(body);
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map((issue): string => {
    if (issue.path.length > 0) return `${issue.path.join('.')} ${issue.message}.`;
    if (issue.code !== 'unrecognized_keys') return 'The body must be a JSON object.';
    const known = Object.keys(schema.shape).join(', ') || 'none';
    return `Unknown key ${issue.keys.join(', ')}. Known keys: ${known}.`;
  });
  throw invalidInput(problems.join(' '));
}

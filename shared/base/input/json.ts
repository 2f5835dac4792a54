import { Refusal } from '../refusal.ts';

export function parseJson(text: string): unknown {
  if (text.trim() === '') throw new Refusal('invalid_json', 'The body is empty. Send JSON.');
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new Refusal('invalid_json', `The body is not valid JSON${faultIn((error as Error).message)}.`);
  }
}

/** The parser's own message quotes the text, which must stay out of logs. */
function faultIn(message: string): string {
  const token = /^Unexpected token '(.)'/u.exec(message)?.[1];
  if (token) {
    return `: it has an unexpected ${JSON.stringify(token)}. JSON has no NaN, Infinity, comments or single quotes`;
  }
  return / at position \d+/.exec(message)?.[0] ?? '';
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

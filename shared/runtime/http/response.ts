import { STATUS_CODES } from 'node:http';
import type { HttpResponse } from '../../base/http-response.ts';
import type { Log } from '../../base/ports.ts';
import { Refusal, statusOf } from '../../base/refusal.ts';

export function json(value: unknown, statusCode = 200, contentType = 'application/json'): HttpResponse {
  return { statusCode, headers: { 'content-type': contentType }, body: JSON.stringify(value) };
}

/** The one place where an error becomes an answer of the API. */
export function problemOf(error: unknown, log: Log): HttpResponse {
  if (error instanceof Refusal) return problem(statusOf(error.code), error.code, error.message);
  log.error('A request failed.', { error });
  return problem(503, 'unavailable', 'The request could not be finished. It is safe to send it again.');
}

function problem(status: number, code: string, detail: string): HttpResponse {
  return json({ title: STATUS_CODES[status], status, code, detail }, status, 'application/problem+json');
}

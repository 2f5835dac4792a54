import type { ServiceReply } from '../service.ts';
import { HttpError } from '../service.ts';

export function invalidInput(message: string): HttpError {
  return new HttpError(400, 'InvalidInput', message);
}

export function jsonReply(status: number, body: unknown, headers: Record<string, string> = {}): ServiceReply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) };
}

/** Each code that a caller can meet, with its HTTP status. */
export const REFUSAL_STATUS = {
  invalid_json: 400,
  invalid_request: 400,
  route_not_found: 404,
  registration_not_found: 404,
  subscription_not_found: 404,
  record_not_found: 404,
  customer_not_found: 404,
  event_not_found: 404,
  hold_not_found: 404,
  invoice_not_found: 404,
  refund_not_found: 404,
  refunds_off: 404,
  publication_not_found: 404,
  entity_not_found: 404,
  change_set_not_found: 404,
  publishing_off: 404,
  publication_conflict: 409,
  already_finished: 409,
  already_claimed: 409,
  already_adopted: 409,
  not_resolvable: 409,
  not_releasable: 409,
  events_expired: 409,
  too_many_pauses: 409,
  refund_conflict: 409,
  registration_expired: 410,
  too_large: 413,
  refund_too_large: 422,
  invalid_document: 422,
  too_many_publications: 429,
} as const;

/** Each publishing target has one, for what its service refuses. */
export type TargetRefusalCode = `${string}_refused`;
export type RefusalCode = keyof typeof REFUSAL_STATUS | TargetRefusalCode;

export function statusOf(code: RefusalCode): number {
  return (REFUSAL_STATUS as Partial<Record<RefusalCode, number>>)[code] ?? 422;
}

/** The caller asked for something that cannot be done. The message names the cause and the mend. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly code: RefusalCode;

  constructor(code: RefusalCode, message: string) {
    super(message);
    this.code = code;
  }
}

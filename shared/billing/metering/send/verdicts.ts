/** What one answer means for one record. */
export type Meaning =
  | 'billed'
  | 'duplicate'
  /** AWS may or may not have taken it. Every meaning below this one is a known refusal. */
  | 'unknown'
  | 'try-again'
  | 'not-subscribed'
  /** Its call was refused, and it was neither cleared nor shown to be alone at fault. */
  | 'suspect'
  | 'account-fault'
  | 'product-fault'
  | 'bad-time'
  | 'bad-tags'
  | 'bad-dimension'
  | 'bad-buyer'
  /** A bad buyer, in a run in which AWS took no buyer of that product at all. */
  | 'doubted-buyer'
  /** A refusal of the whole call, for a cause that this release does not know. */
  | 'bad-request';

export interface Verdict {
  readonly meaning: Meaning;
  /** AWS's status or error name. */
  readonly code: string;
  readonly message?: string;
  readonly meteringRecordId?: string;
}

const STATUSES = new Map<string | undefined, Meaning>([
  ['Success', 'billed'],
  ['DuplicateRecord', 'duplicate'],
  ['CustomerNotSubscribed', 'not-subscribed'],
]);

const ERRORS = new Map<string, Meaning>([
  ['InvalidProductCodeException', 'product-fault'],
  ['TimestampOutOfBoundsException', 'bad-time'],
  ['InvalidTagException', 'bad-tags'],
  ['InvalidUsageAllocationsException', 'bad-tags'],
  ['InvalidUsageDimensionException', 'bad-dimension'],
  ['InvalidLicenseException', 'bad-buyer'],
  ['InvalidCustomerIdentifierException', 'bad-buyer'],
]);

const THROTTLED = /Throttl|TooManyRequests|RequestLimitExceeded/;
const ACCOUNT_FAULT =
  /AccessDenied|DisabledApi|Unrecognized|NotAuthorized|Unauthorized|ExpiredToken|Signature|ClientTokenId|AuthenticationToken|OptInRequired|RequestExpired/;
/** Failures before any byte of the request has left. */
const NEVER_SENT = new Set(['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'CredentialsProviderError']);

export const UNPROCESSED: Verdict = { meaning: 'try-again', code: 'Unprocessed' };
export const UNMENTIONED: Verdict = { meaning: 'unknown', code: 'MissingFromAnswer' };

export function verdictOfStatus(status: string | undefined, meteringRecordId: string | undefined): Verdict {
  // A record id alone is no proof of billing, so a status of the future stays unknown.
  return { meaning: STATUSES.get(status) ?? 'unknown', code: status ?? 'NoStatus', meteringRecordId };
}

export function verdictOfError(error: unknown): Verdict {
  const { name, message, code, $metadata } = error as NodeJS.ErrnoException & {
    $metadata?: { httpStatusCode?: number };
  };
  const shown = name === 'Error' && code ? code : name;
  return {
    meaning: meaningOfError(shown, $metadata?.httpStatusCode),
    code: shown,
    message: message?.slice(0, 300),
  };
}

function meaningOfError(name: string, status: number | undefined): Meaning {
  if (status === undefined) return NEVER_SENT.has(name) ? 'try-again' : 'unknown';
  // Only a 4xx says that nothing happened, and 408 is a gateway that gave up waiting.
  if (status < 400 || status >= 500 || status === 408) return 'unknown';
  if (status === 429 || THROTTLED.test(name)) return 'try-again';
  return (
    ERRORS.get(name) ??
    (status === 401 || status === 403 || ACCOUNT_FAULT.test(name) ? 'account-fault' : 'bad-request')
  );
}

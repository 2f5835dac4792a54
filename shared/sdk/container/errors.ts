const MENDS = {
  not_entitled: 'This AWS account has no subscription to the product. Subscribe in AWS Marketplace.',
  platform_not_supported: 'RegisterUsage works on Amazon ECS, Amazon EKS and AWS Fargate only. Run there.',
  wrong_region:
    "The call left the workload's Region. Unset AWS_REGION, or set it to where the workload runs.",
  api_disabled: 'AWS does not offer this operation in this Region. Run in a Region that has it.',
  invalid_product_code: "AWS does not know this productCode. Copy it from the product's page in the portal.",
  invalid_key_version: 'AWS does not know this publicKeyVersion. Use the one that came with the public key.',
  invalid_dimension: "The product has no such dimension. Use the dimension's key from the listing.",
  invalid_tag: 'AWS refused a tag. Use at most 5 keys, in letters, digits, spaces and + - = . _ : / @.',
  invalid_allocations: 'AWS refused the split by tags. Record without tags, and report this as a bug.',
  duplicate_report:
    'This instance has already reported this hour. Run one reporter, and give it a stateFile.',
  token_conflict: 'AWS has another request under this ClientToken. Give each reporter its own stateFile.',
  timestamp_out_of_bounds: "AWS takes usage of the last 6 hours only. Check the machine's clock.",
  access_denied:
    "Allow aws-marketplace:RegisterUsage and aws-marketplace:MeterUsage in the workload's IAM role.",
  bad_credentials:
    'AWS needs the credentials of the task role, service account (IRSA), instance profile or execution role. ' +
    "Attach one, remove any access keys, and check the machine's clock.",
  throttled: 'AWS is throttling calls. Try again shortly.',
  service_error: 'AWS had an internal error. Try again shortly.',
  unreachable: 'The metering service cannot be reached. Allow outbound HTTPS and DNS from the workload.',
  no_answer: "No clear answer came from AWS. Check the workload's network and proxy, and try again.",
  refused: 'AWS refused the request. Check the options against its message, and upgrade stallkeeper.',
  invalid_signature: 'Treat the workload as not entitled, and check that publicKey and its version match.',
  region_unknown: 'Set AWS_REGION to the Region in which the workload runs.',
  state_unusable: 'Point stateFile at a writable file that only this reporter uses.',
  invalid_input: '',
  closed: 'Stop recording before you call close().',
} as const;

export type ContainerErrorCode = keyof typeof MENDS;

const RETRYABLE: readonly ContainerErrorCode[] = ['throttled', 'service_error', 'unreachable', 'no_answer'];

/** Every failure of `stallkeeper/container`. The message gives the cause and the mend. */
export class ContainerError extends Error {
  override readonly name = 'ContainerError';
  readonly code: ContainerErrorCode;
  /** Whether the same call may succeed with nothing changed. */
  readonly retryable: boolean;

  constructor(code: ContainerErrorCode, what: string, cause?: unknown) {
    super(`${what} ${MENDS[code]}`.trim(), cause === undefined ? undefined : { cause });
    this.code = code;
    this.retryable = RETRYABLE.includes(code);
  }
}

const AWS_ERRORS = new Map<string, ContainerErrorCode>([
  ['CustomerNotEntitledException', 'not_entitled'],
  ['CustomerNotSubscribedException', 'not_entitled'],
  ['OptInRequired', 'not_entitled'],
  ['PlatformNotSupportedException', 'platform_not_supported'],
  ['InvalidRegionException', 'wrong_region'],
  ['InvalidEndpointRegionException', 'wrong_region'],
  ['DisabledApiException', 'api_disabled'],
  ['InvalidProductCodeException', 'invalid_product_code'],
  ['InvalidPublicKeyVersionException', 'invalid_key_version'],
  ['InvalidUsageDimensionException', 'invalid_dimension'],
  ['InvalidTagException', 'invalid_tag'],
  ['InvalidUsageAllocationsException', 'invalid_allocations'],
  ['DuplicateRequestException', 'duplicate_report'],
  ['IdempotencyConflictException', 'token_conflict'],
  ['TimestampOutOfBoundsException', 'timestamp_out_of_bounds'],
  ['ThrottlingException', 'throttled'],
  ['AccessDeniedException', 'access_denied'],
  ['UnauthorizedException', 'access_denied'],
  ['NotAuthorized', 'access_denied'],
  ['CredentialsProviderError', 'bad_credentials'],
  ['ExpiredTokenException', 'bad_credentials'],
  ['IncompleteSignature', 'bad_credentials'],
  ['InvalidClientTokenId', 'bad_credentials'],
  ['InvalidSignatureException', 'bad_credentials'],
  ['RequestExpired', 'bad_credentials'],
  ['UnrecognizedClientException', 'bad_credentials'],
]);

/** These come before a byte of the request has left. */
const NEVER_CONNECTED = /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|did not establish a connection/;

interface SdkError extends Error {
  code?: string;
  $metadata?: { httpStatusCode?: number };
}

export function fromSdk(operation: string, thrown: unknown): ContainerError {
  const error: SdkError = thrown instanceof Error ? thrown : new Error(String(thrown));
  const [summary] = error.message.split('\n');
  return new ContainerError(codeOf(error), `${operation} failed (${error.name}: ${summary}).`, thrown);
}

function codeOf({ name, message, code, $metadata }: SdkError): ContainerErrorCode {
  const status = $metadata?.httpStatusCode;
  if (status !== undefined && status >= 500) return 'service_error';
  const known = AWS_ERRORS.get(name);
  if (known) return known;
  if (status === undefined) return NEVER_CONNECTED.test(`${code} ${message}`) ? 'unreachable' : 'no_answer';
  // A reply that names no error may be a proxy's, which says nothing of what AWS did.
  return status >= 400 && !['Unknown', 'SyntaxError', 'Error'].includes(name) ? 'refused' : 'no_answer';
}

/** Whether the call may have taken effect all the same. */
export function leavesDoubt({ code }: ContainerError): boolean {
  return code === 'service_error' || code === 'no_answer' || code === 'token_conflict';
}

export function refusesTags({ code }: ContainerError): boolean {
  return code === 'invalid_tag' || code === 'invalid_allocations';
}

export function invalidInput(message: string): ContainerError {
  return new ContainerError('invalid_input', message);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

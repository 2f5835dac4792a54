/** The deployment, or the gateway before it, answered with an error. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly status: number;
  /** The API's stable code, or one for the gateway's own answers, such as `forbidden`. */
  readonly code: string;

  constructor(status: number, code: string, message: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

type ClientErrorCode =
  | 'invalid_argument'
  | 'no_credentials'
  | 'deployment_not_found'
  | 'unreachable'
  | 'invalid_event'
  | 'buffer_full'
  | 'closed';

/** There was no answer. Only after `unreachable` may the request have arrived all the same. */
export class ClientError extends Error {
  override readonly name = 'ClientError';
  readonly code: ClientErrorCode;

  constructor(code: ClientErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Whether the same request may well succeed in a moment. */
export function isPassing(error: unknown): boolean {
  if (error instanceof ClientError) return error.code === 'unreachable';
  return error instanceof ApiError && (error.status >= 500 || error.code === 'throttled');
}

export function noCredentials(cause: Error): ClientError {
  return new ClientError(
    'no_credentials',
    `There are no usable AWS credentials. Sign in, as with "aws sso login", or choose another profile. The AWS SDK says: ${cause.message}`,
    { cause },
  );
}

export interface ClientOptions {
  readonly requestHandler: {
    connectionTimeout: number;
    requestTimeout: number;
    throwOnRequestTimeout: boolean;
  };
}

/** AWS's names for credentials or a signature that have grown old. The next try is signed anew. */
export const STALE_SIGNATURE: RegExp = /Expired(Token|$)|RequestTimeTooSkewed|InvalidSignature/;

/** By default the SDK waits for ever, and one stuck socket would use up a function's whole time. */
export function withTimeout(requestTimeout: number): ClientOptions {
  return {
    requestHandler: { connectionTimeout: requestTimeout, requestTimeout, throwOnRequestTimeout: true },
  };
}

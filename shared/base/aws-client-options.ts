export interface ClientOptions {
  readonly requestHandler: {
    connectionTimeout: number;
    requestTimeout: number;
    throwOnRequestTimeout: boolean;
  };
}

/** By default the SDK waits for ever, and one stuck socket would use up a function's whole time. */
export function withTimeout(requestTimeout: number): ClientOptions {
  return {
    requestHandler: { connectionTimeout: requestTimeout, requestTimeout, throwOnRequestTimeout: true },
  };
}

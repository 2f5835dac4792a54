/** The seam between the runner, which plays AWS's plumbing, and the simulated Amazon services. */

/** An EventBridge event as it lies on a bus. */
export interface BusEvent {
  version: string;
  id: string;
  'detail-type': string;
  source: string;
  account: string;
  time: string;
  region: string;
  resources: string[];
  detail: unknown;
}

/** What a simulated service may use of the world around it. */
export interface World {
  /** The seller's account. */
  readonly accountId: string;
  /** Simulated time, in epoch milliseconds. */
  now(): number;
  /** Milliseconds for rate limits: they pass even while the clock is stopped, and jump when it is moved. */
  elapsedMs(): number;
  /** In [0, 1). The only source of chance, so that a seed replays a run. */
  random(): number;
  /** Puts an event on the seller's default bus, or on the one named. */
  putEvent(event: BusEvent, bus?: string): void;
  /** Publishes to one of AWS's own SNS topics. */
  publish(topicArn: string, message: string): void;
}

/** One HTTP request from an SDK client. */
export interface ServiceCall {
  method: string;
  /** Path and query, as sent. */
  url: string;
  /** Names are in lower case. */
  headers: Record<string, string | undefined>;
  body: Buffer;
}

export interface ServiceReply {
  status: number;
  headers: Record<string, string>;
  body: string | Buffer;
}

/** What a caller's role must allow. */
export interface Permission {
  action: string;
  resource: string;
  /** Condition keys of the request. */
  context?: Record<string, string[]>;
}

/** A call that a service has recognised as its own. */
export interface Operation {
  needs: Permission[];
  /** `lost` drops the connection after the call has taken effect. */
  run(): ServiceReply | 'lost' | Promise<ServiceReply | 'lost'>;
}

interface ControlRequest {
  params: Record<string, string>;
  query: URLSearchParams;
  /** The parsed JSON, or `{}` when there is no body. */
  body: unknown;
}

/** A route under `/sandbox`. The runner answers once the queues are idle again. */
export interface Control {
  method: 'GET' | 'POST';
  /** With `{name}` for a parameter. */
  path: string;
  handle(request: ControlRequest): unknown;
}

/** A refusal over plain HTTP. The runner shows a control's as `application/problem+json`. */
export class HttpError extends Error {
  readonly status: number;
  readonly code: string;

  constructor(status: number, code: string, message: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

export interface SimulatedService {
  /** The key under which its snapshot is stored. */
  readonly name: string;
  readonly controls: Control[];
  recognise(call: ServiceCall): Operation | undefined;
  /** Does what has fallen due by `world.now()`. */
  tick(): void;
  /** The next time at which an advance must stop for a tick, or Infinity. */
  nextDue?(): number;
  /** JSON from which the service can be built again after a restart. */
  snapshot(): unknown;
}

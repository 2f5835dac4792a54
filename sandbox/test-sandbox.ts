import type { StallkeeperEvent } from '../shared/api/events.ts';
import type { SubscriptionView } from '../shared/api/subscriptions.ts';
import { StallkeeperClient } from '../shared/sdk/client/index.ts';
import type { FaultSettings } from './faults.ts';
import type { Bill } from './marketplace/bill.ts';
import type { PurchaseWithToken } from './marketplace/buyer.ts';
import type { Change, Order } from './marketplace/orders.ts';
import type { Purchase } from './marketplace/purchases.ts';
import { SandboxError } from './runner/errors.ts';
import type { SentMessage } from './runner/inboxes.ts';
import type { Sandbox } from './runner/run.ts';

export interface Registration {
  /** What your app claims. */
  readonly code: string;
  /** Where the buyer's browser is sent. Absent for a product that uses the built-in form. */
  readonly location?: string;
}

/** A running sandbox, with the buyer's and AWS's moves as typed calls. */
export class TestSandbox {
  /** Give it to the app under test in place of the stack's `ApiUrl`. */
  readonly url: string;
  /** The endpoint for any AWS SDK client. */
  readonly awsEndpoint: string;
  readonly usageQueueUrl: string;
  /** Only with publishing on. */
  readonly publishQueueUrl: string | undefined;
  /** What `verifyWebhook` needs. Only with webhooks. */
  readonly webhookSecret: string | undefined;
  readonly logFile: string;
  /** The seller's side of this sandbox. */
  readonly client: StallkeeperClient;
  private readonly sandbox: Sandbox;

  constructor(sandbox: Sandbox) {
    this.sandbox = sandbox;
    this.url = sandbox.url;
    this.awsEndpoint = sandbox.awsEndpoint;
    this.usageQueueUrl = sandbox.usageQueueUrl;
    this.publishQueueUrl = sandbox.publishQueueUrl;
    this.webhookSecret = sandbox.webhookSecret;
    this.logFile = sandbox.logFile;
    this.client = new StallkeeperClient({ url: sandbox.url });
  }

  /** What AWS would have refused for want of a permission. Empty when the stacks are right. */
  get denied(): Sandbox['denied'] {
    return this.sandbox.denied;
  }

  /** A buyer subscribes on AWS Marketplace. */
  buy(order: Order): Promise<PurchaseWithToken> {
    return this.control('purchases', order);
  }

  /** The buyer's browser brings AWS's token to `/register`. */
  async register({ token, freeTrial }: { token: string; freeTrial?: boolean }): Promise<Registration> {
    const body = new URLSearchParams({ 'x-amzn-marketplace-token': token });
    if (freeTrial) body.set('x-amzn-marketplace-offer-type', 'free-trial');
    const response = await this.request('/register', { method: 'POST', body, redirect: 'manual' });
    const page = await response.text();
    const location = response.headers.get('location');
    const code = location
      ? new URL(location).searchParams.get('registration')
      : /name="registration" value="([^"]+)"/.exec(page)?.[1];
    if (code) return { code, ...(location && { location }) };
    const mend =
      response.status < 500 ? 'Pass what buy() gave, within 4 hours.' : 'Check the faults that are on.';
    throw new SandboxError(`The registration was refused with status ${response.status}. ${mend}`);
  }

  /** Buys, registers, and claims the buyer under your own id for them. */
  async subscribe(
    customer: string,
    order: Order,
  ): Promise<{ purchase: PurchaseWithToken; subscription: SubscriptionView }> {
    const purchase = await this.buy(order);
    const { code } = await this.register(purchase);
    return { purchase, subscription: await this.client.subscriptions.claim(code, customer) };
  }

  /** Ends the agreement and starts its last hour. */
  cancel({ agreementId }: { agreementId: string }, change: Change = {}): Promise<Purchase> {
    return this.control(`purchases/${encodeURIComponent(agreementId)}/cancel`, change);
  }

  /** Moves the clock, runs what falls due, and gives the new time once the queues are idle. */
  async advance(minutes: number, options: { skipSchedules?: boolean } = {}): Promise<Date> {
    return new Date((await this.control<{ now: string }>('advance', { minutes, ...options })).now);
  }

  /** The sandbox's time, which is not the test's. */
  async now(): Promise<Date> {
    return new Date((await this.control<{ now: string }>('health')).now);
  }

  /** The records that the simulated AWS accepted, and their totals. */
  bill(): Promise<Bill> {
    return this.control('bill');
  }

  /** The last 1,000 events that Stallkeeper sent to your app, oldest first. */
  async events(): Promise<StallkeeperEvent[]> {
    return (await this.control<{ items: StallkeeperEvent[] }>('events')).items;
  }

  /** The last 1,000 Slack messages and emails since the start, oldest first. None has left this machine. */
  async messages(): Promise<SentMessage[]> {
    return (await this.control<{ items: SentMessage[] }>('messages')).items;
  }

  /** Changes the faults and switches that it names, and gives them all. */
  setFaults(faults: Partial<FaultSettings>): Promise<FaultSettings> {
    return this.control('faults', faults);
  }

  /** Any route under `/sandbox/`: a POST if there is a body, otherwise a GET. */
  async control<Answer = unknown>(path: string, body?: object): Promise<Answer> {
    const post = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    const response = await this.request(`/sandbox/${path}`, body ? post : {});
    if (response.ok) return (await response.json()) as Answer;
    const { detail = `status ${response.status}` } = (await response.json()) as { detail?: string };
    throw new SandboxError(`The sandbox refused /sandbox/${path}: ${detail}`);
  }

  /** Frees the ports and, unless `data` was given, deletes the data. An arrow, so that it can be a hook. */
  readonly stop = (): Promise<void> => this.sandbox.stop();

  private request(path: string, init: RequestInit): Promise<Response> {
    return fetch(this.url + path, init).catch((cause: unknown) => {
      throw new SandboxError(`No answer came from ${this.url}. Check that stop() is not called early.`, {
        cause,
      });
    });
  }
}

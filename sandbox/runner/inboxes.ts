import { randomUUID } from 'node:crypto';
import type { Control, Operation, ServiceCall, ServiceReply } from '../service.ts';
import type { Clock } from './clock.ts';
import type { Deployment } from './deployment.ts';
import { parseObject } from './http.ts';

/** Where Slack's incoming webhook is played, on the AWS endpoint. */
export const SLACK_PATH = '/hooks.slack.com/services/sandbox';
const MAX_KEPT = 1000;

/** What a person would have been sent. */
export interface SentMessage {
  readonly at: string;
  /** `slack`, or an email address. */
  readonly to: string;
  readonly subject?: string;
  readonly text: string;
}

/** Slack, and SNS's email. Nothing leaves the machine, and every address counts as confirmed. */
export class Inboxes {
  readonly control: Control = {
    method: 'GET',
    path: '/sandbox/messages',
    handle: () => ({ items: this.#sent }),
  };
  readonly #subscriptions: { TopicArn: string; Endpoint: string }[];
  readonly #clock: Clock;
  #sent: SentMessage[] = [];

  constructor(deployment: Deployment, clock: Clock) {
    this.#clock = clock;
    this.#subscriptions = deployment
      .all<{ TopicArn: string; Protocol: string; Endpoint: string }>('AWS::SNS::Subscription')
      .map(({ properties }) => properties)
      .filter(({ Protocol }) => Protocol === 'email');
  }

  recognise(call: ServiceCall): Operation | undefined {
    if (call.method !== 'POST') return undefined;
    if (call.url === SLACK_PATH)
      return { needs: [], run: () => this.#postToSlack(parseObject(call.body)?.text) };
    if (!call.headers.authorization?.includes('/sns/aws4_request')) return undefined;
    const form = new URLSearchParams(call.body.toString());
    const [action, topic] = [form.get('Action'), form.get('TopicArn') ?? ''];
    const addresses = this.#subscriptions
      .filter(({ TopicArn }) => TopicArn === topic)
      .map(({ Endpoint }) => Endpoint);
    const needs = [{ action: `sns:${action}`, resource: topic }];
    if (action === 'Publish') return { needs, run: () => this.#mail(addresses, form) };
    if (action !== 'GetTopicAttributes') return undefined;
    const entry = `<entry><key>SubscriptionsConfirmed</key><value>${addresses.length}</value></entry>`;
    return { needs, run: () => snsReply(action, `<Attributes>${entry}</Attributes>`) };
  }

  #postToSlack(text: unknown): ServiceReply {
    if (typeof text !== 'string' || !text) return { status: 400, headers: {}, body: 'no_text' };
    this.#keep({ to: 'slack', text });
    return { status: 200, headers: {}, body: 'ok' };
  }

  #mail(addresses: readonly string[], form: URLSearchParams): ServiceReply {
    const [subject, text] = [form.get('Subject') ?? undefined, form.get('Message')];
    if (!text || (subject !== undefined && !/^\P{Control}{1,99}$/u.test(subject))) {
      const error =
        '<Error><Code>InvalidParameter</Code><Message>Invalid Subject or Message</Message></Error>';
      return { status: 400, headers: XML, body: `<ErrorResponse>${error}</ErrorResponse>` };
    }
    for (const to of addresses) this.#keep({ to, subject, text });
    return snsReply('Publish', `<MessageId>${randomUUID()}</MessageId>`);
  }

  #keep(message: Omit<SentMessage, 'at'>): void {
    this.#sent = [...this.#sent, { at: this.#clock.iso(), ...message }].slice(-MAX_KEPT);
  }
}

const XML = { 'content-type': 'text/xml' };

function snsReply(action: string, result: string): ServiceReply {
  const body = `<${action}Response><${action}Result>${result}</${action}Result></${action}Response>`;
  return { status: 200, headers: XML, body };
}

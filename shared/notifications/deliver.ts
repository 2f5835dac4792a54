import type { StallkeeperEvent } from '../api/events.ts';
import type { SubscriptionView } from '../api/subscriptions.ts';
import { keysIn, SECRET_FORMAT, signatureOf } from '../api/webhook-signature.ts';
import { SECOND } from '../base/time.ts';
import type { Delivery } from './fan-out.ts';
import { type Message, messageFor } from './messages.ts';
import type { Post } from './post.ts';
import type { Receiver } from './receivers.ts';

export interface DeliveryPorts {
  readonly receivers: readonly Receiver[];
  readonly post: Post;
  readonly webhookSecret: () => Promise<string>;
  readonly slackUrl: () => Promise<string>;
  readonly sendEmail: (message: Message) => Promise<void>;
  /** Whether the buyer still has the product, under this subscription or another. */
  readonly isStillSubscribed: (subscription: SubscriptionView) => Promise<boolean>;
  /** Receivers compare it with their own clock, which no sandbox moves. */
  readonly wallTime: () => number;
}

/** One attempt. It throws unless the receiver has taken it. */
export async function deliver(ports: DeliveryPorts, { receiver: id, event }: Delivery): Promise<void> {
  const receiver = ports.receivers.find((each) => each.id === id);
  if (!receiver) throw new Error(`The receiver ${id} is no longer configured.`);
  if (receiver.kind === 'webhook') return postWebhook(ports, receiver.url, event);

  const isAnEnd =
    event['detail-type'] === 'Subscription Ending' || event['detail-type'] === 'Subscription Ended';
  const message = messageFor(event, isAnEnd && (await ports.isStillSubscribed(event.detail.subscription)));
  if (!message) return;
  await (receiver.kind === 'slack' ? postToSlack(ports, message) : ports.sendEmail(message));
}

async function postWebhook(ports: DeliveryPorts, url: string, event: StallkeeperEvent): Promise<void> {
  const keys = keysIn(await ports.webhookSecret());
  if (!keys) throw new Error(`The webhook secret must be ${SECRET_FORMAT}.`);
  const timestamp = String(Math.floor(ports.wallTime() / SECOND));
  const content = { id: event.detail.id, timestamp, body: JSON.stringify(event) };
  await ports.post(url, content.body, {
    'webhook-id': content.id,
    'webhook-timestamp': timestamp,
    'webhook-signature': keys.map((key) => signatureOf(key, content)).join(' '),
  });
}

/** Buyers write part of the text. It must not call a whole channel, or hide a link behind other words. */
async function postToSlack({ post, slackUrl }: DeliveryPorts, { subject, lines }: Message): Promise<void> {
  const text = [subject, ...lines]
    .join('\n')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
  const body = { text, mrkdwn: false, unfurl_links: false, unfurl_media: false };
  await post((await slackUrl()).trim(), JSON.stringify(body), {});
}

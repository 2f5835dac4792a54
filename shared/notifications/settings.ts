import * as z from 'zod/mini';
import { EVENT_TYPES, type EventType } from '../api/events.ts';
import { exactObject, expected, nearest, patterned, quoted } from '../base/input/schema.ts';
import { isLoopback } from '../base/loopback.ts';

/** Each has a queue, whose address takes room in Lambda's environment. */
const MAX_WEBHOOKS = 10;

export const EMAIL_ADDRESS: RegExp = /^[^\s@,;<>]+@[^\s@.,;<>]+(\.[^\s@.,;<>]+)+$/;

const eventType = z.enum(EVENT_TYPES, {
  error: ({ input }) =>
    `is ${quoted(input)}, which is no event. Did you mean "${nearest(String(input), EVENT_TYPES)}"?`,
});

// These messages do not quote the value, which may hold a credential.
const webhookUrl = z
  .string(expected('a URL'))
  .check(
    z.refine(
      isWebhookUrl,
      'must be an https:// URL with no user name or password. In a sandbox, http:// works for localhost.',
    ),
  );
const secretName = z
  .string(expected('the name or ARN of a secret'))
  .check(
    z.regex(
      /^(arn:aws:secretsmanager:us-east-1:\d{12}:secret:)?[\w/+=.@-]{1,512}$/,
      "must be the name or ARN of a secret in us-east-1. Slack's URL is a credential, so put it in that secret.",
    ),
  );

const webhook = exactObject({
  url: webhookUrl,
  events: z.optional(
    z
      .array(eventType, expected('a list of event types'))
      .check(z.minLength(1, 'is empty. Leave it out to get all events.')),
  ),
  name: z.optional(patterned(/^[\w-]{1,64}$/, 'a name of up to 64 letters, digits, _ and -')),
});

export const notificationSettings = exactObject({
  webhooks: z.optional(
    z.array(webhook, expected('a list, such as [{ "url": "https://app.example.com/hooks" }]')).check(
      z.maxLength(MAX_WEBHOOKS, `holds more than ${MAX_WEBHOOKS}.`),
      z.refine(
        (webhooks) => new Set(webhooks.map(({ name, url }) => name ?? url)).size === webhooks.length,
        'holds one twice. Give each its own url, or its own name.',
      ),
    ),
  ),
  slack: z.optional(exactObject({ secret: secretName })),
  email: z.optional(
    z.array(
      patterned(EMAIL_ADDRESS, 'one email address'),
      expected('a list of addresses, such as ["sales@example.com"]'),
    ),
  ),
});

export interface WebhookInput {
  readonly url: string;
  /** @default - all */
  readonly events?: readonly EventType[];
  /** With a name, deliveries that are being retried follow a change of `url`. @default - known by its URL */
  readonly name?: string;
}

/** Who hears what happens. */
export interface NotificationsInput {
  /** Each gets every event that it asks for, as signed JSON. */
  readonly webhooks?: readonly WebhookInput[];
  /** `secret` names the secret in Secrets Manager that holds the URL of a Slack incoming webhook. */
  readonly slack?: { readonly secret: string };
  /** Each address gets a mail from Amazon SNS, and must confirm it. */
  readonly email?: readonly string[];
}

function isWebhookUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const url = new URL(text);
  const isSafe = url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url));
  return isSafe && !url.username && !url.password;
}

import type { EventType } from '../api/events.ts';
import { digest } from '../base/digest.ts';
import { TOLD_TO_PEOPLE } from './messages.ts';
import type { NotificationsInput } from './settings.ts';

/** Its `id` names its queue, so it must never change. */
export type Receiver = { readonly id: string; readonly events?: readonly EventType[] } & (
  | { readonly kind: 'webhook'; readonly url: string }
  | { readonly kind: 'slack' | 'email' }
);

export function receiversOf({ webhooks = [], slack, email = [] }: NotificationsInput = {}): Receiver[] {
  const people = (kind: 'slack' | 'email'): Receiver => ({ kind, id: kind, events: TOLD_TO_PEOPLE });
  return [
    ...webhooks.map(
      ({ url, events, name = url }): Receiver => ({
        kind: 'webhook',
        id: `webhook${digest([name], 8)}`,
        url,
        events,
      }),
    ),
    ...(slack ? [people('slack')] : []),
    ...(email.length > 0 ? [people('email')] : []),
  ];
}

export function wants({ events }: Receiver, type: EventType): boolean {
  return events?.includes(type) ?? true;
}

/** Whether any receiver gets events of this type. */
export function isHeard(notifications: NotificationsInput | undefined, type: EventType): boolean {
  return receiversOf(notifications).some((receiver) => wants(receiver, type));
}

/** Whether any receiver learns what a buyer enters in the built-in form. */
export function isFormHeard(notifications: NotificationsInput | undefined): boolean {
  return isHeard(notifications, 'Subscription Contact Provided');
}

/** The environment variable that holds the URL of its queue. */
export function queueVariableOf(receiverId: string): string {
  return `${receiverId.toUpperCase()}_QUEUE_URL`;
}

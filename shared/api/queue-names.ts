/** `publish` and `status` exist only with publishing, and `notifications` only with a receiver. */
export const QUEUE_NAMES = ['usage', 'seal', 'lifecycle', 'publish', 'status', 'notifications'] as const;
export type QueueName = (typeof QUEUE_NAMES)[number];

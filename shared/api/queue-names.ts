/** The last two exist only with publishing. */
export const QUEUE_NAMES = ['usage', 'seal', 'lifecycle', 'publish', 'status'] as const;
export type QueueName = (typeof QUEUE_NAMES)[number];

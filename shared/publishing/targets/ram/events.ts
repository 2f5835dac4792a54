export const RAM_EVENT_SOURCE = 'aws.ram';
export const SHARE_EVENT = 'Resource Sharing State Change';

const MAX_MARKS = 10;

/** The shares that an event names. AWS does not fix the payload, so an ARN counts wherever it stands. */
export function shareMarks(event: object): string[] {
  if (!('source' in event) || event.source !== RAM_EVENT_SOURCE) return [];
  const arns = JSON.stringify(event).match(/arn:aws:ram:[\w-]+:\d{12}:resource-share\/[\w-]+/g);
  return [...new Set(arns)].slice(0, MAX_MARKS);
}

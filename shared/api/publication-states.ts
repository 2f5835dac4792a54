export const PUBLICATION_STATUSES = [
  'queued',
  'submitted',
  'succeeded',
  'validated',
  'failed',
  'cancelled',
] as const;
export type PublicationStatus = (typeof PUBLICATION_STATUSES)[number];

/** Changes that are made only when the request allows them by name. */
export const GUARDS = ['price-changes', 'restrictions', 'deletions', 'low-prices'] as const;
export type Guard = (typeof GUARDS)[number];

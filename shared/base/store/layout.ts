/** The table's attribute and index names. Changing one would replace the table. */
export const LAYOUT = {
  partitionKey: 'pk',
  sortKey: 'sk',
  /** A sparse index of keys: each lane is a queue of work or a list. */
  laneIndex: 'lanes',
  laneKey: 'lane',
  laneSortKey: 'place',
  /** Epoch seconds after which DynamoDB may delete the item. */
  expiryAttribute: 'ttl',
} as const;

/**
 * The version of the stored format, which every item carries. An older release fails on a newer item, so while
 * both run side by side it cannot pass over what it does not understand.
 */
export const FORMAT = 2;

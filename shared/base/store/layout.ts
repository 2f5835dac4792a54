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

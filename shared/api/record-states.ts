export const RECORD_STATUSES = [
  'pending',
  'billed',
  /** Known not to be billed. A later record takes its usage over. */
  'carried',
  /** AWS may or may not have billed it. Only an operator can tell. */
  'unconfirmed',
  /** AWS will not take it, and sending its usage again would not help or might bill twice. */
  'refused',
  'unbillable',
  'covered',
  /** A zero that was not delivered. Nothing is owed. */
  'lapsed',
] as const;
export type RecordStatus = (typeof RECORD_STATUSES)[number];

/** Every reason for which usage is not billed, as the seller reads it. */
export const REASONS = {
  not_sealed: 'Its hour is still open, or it is late and waits for the next hour to close.',
  not_sent: 'It is sealed, and AWS has not taken it yet.',
  carried_on:
    'It is less than one billed unit, or more than one record holds, and goes into the next record.',
  entitlement_unknown: "AWS has not said how much the buyer's contract covers.",
  entitlement: "The buyer's contract covers it.",
  free_trial: 'It is usage of a free trial, which is never billed in a paid hour.',
  not_subscribed: 'AWS says that the buyer is not subscribed. That can be temporary.',
  deadline_passed: 'AWS did not take it in time.',
  tags_refused: 'AWS refused its tags, so it is billed without them.',
  before_license: 'AWS refused its hour as lying before the start of the licence.',
  no_answer: 'It was sent and no clear answer came. Look for it in CloudTrail, then resolve the record.',
  slot_taken:
    'Something else has reported this buyer, dimension and hour. Is an older integration still running?',
  invalid_dimension: 'The listing has no such dimension. Add it, then resolve the record with "rebill".',
  invalid_buyer: "AWS does not know this buyer or licence. Check the product's identity mode.",
  late: 'AWS no longer takes its hour, and the product has lateUsage: drop.',
  subscription_ended: "It could not be billed before the subscription's last hour was over.",
  below_one_unit: 'Less than one billed unit was left when the subscription ended.',
  not_configured: 'Its product or dimension is no longer in the configuration.',
  written_off: 'An operator wrote it off.',
  rebilled: 'An operator had it billed in a new hour.',
} as const;
export type Reason = keyof typeof REASONS;

export const RESOLUTIONS = ['mark-billed', 'rebill', 'write-off'] as const;

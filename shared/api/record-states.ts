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
  /** What is owed fell below what AWS had taken. Later usage is set against the difference. */
  'credited',
] as const;
export type RecordStatus = (typeof RECORD_STATUSES)[number];

/** Every reason for which usage is not billed, as the seller reads it. */
export const REASONS = {
  not_sealed: 'Its hour is still open, or it is late and waits for the next hour to close.',
  not_sent: 'It is sealed, and AWS has not taken it yet.',
  carried_on:
    'It is less than one billed unit, or more than one record holds, and goes into the next record.',
  entitlement_unknown: "AWS has not said how much the buyer's contract covers. An operator can state it.",
  over_limit:
    "Its hour is above the dimension's holdAbove. Until the subscription closes, release the hold or void the wrong events.",
  spike:
    "Its hour is far above the customer's usual. Until the subscription closes, release the hold or void the wrong events.",
  paused: 'An operator has paused billing.',
  paid_term_awaited:
    'Its own licence takes no more usage, and the one that follows is still in its free trial.',
  entitlement: "The buyer's contract covers it.",
  included: 'It is within the units that are included for free.',
  unpriced:
    "The buyer's agreement has no price for this dimension, so AWS charges nothing. Send them a new offer.",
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
  late: 'It arrived late, AWS no longer takes its hour, and the product has lateUsage: drop.',
  subscription_ended: "It could not be billed before the subscription's last hour was over.",
  outside_subscription: 'It was accepted before news came that it lies outside the subscription.',
  below_one_unit: 'Less than one billed unit was left when the subscription ended.',
  not_configured: 'Its product or dimension is no longer in the configuration.',
  withdrawn: 'What is owed changed before AWS took it, so its usage was worked out again.',
  set_against_credit: 'AWS had taken more than was owed before, and that pays for it.',
  voided: 'An operator voided its events.',
  corrected:
    "What is owed fell: by late usage, a void in another hour, or late news of the buyer's agreement.",
  written_off: 'An operator wrote it off.',
  rebilled: 'An operator had it billed in a new hour.',
} as const;
export type Reason = keyof typeof REASONS;

export const RESOLUTIONS = ['mark-billed', 'rebill', 'write-off'] as const;

/** Why a record with one of these reasons can only be written off. */
export const NEVER_BILLED: Partial<Record<Reason, string>> = {
  entitlement_unknown: 'How much of it a contract covers was never known, so billing it could overcharge.',
  unpriced: 'The agreement has no price for it, so AWS charges nothing for it in any hour.',
  outside_subscription: 'It lies outside the subscription, so the buyer does not owe it.',
};

/** Why usage that would otherwise be billed has to wait. */
export const HOLD_CAUSES = [
  'over_limit',
  'spike',
  'paused',
  'entitlement_unknown',
  'not_configured',
  'paid_term_awaited',
] as const satisfies Reason[];
export type HoldCause = (typeof HOLD_CAUSES)[number];

import type { Reason } from '../../../api/record-states.ts';
import { type Amount, isPositive, smaller, total, ZERO } from '../../../base/amount.ts';
import { distinct, groupBy } from '../../../base/collections.ts';
import { HOUR } from '../../../base/time.ts';
import { dimensionOf } from '../../products.ts';
import type { HeldPart } from '../ledger/holds.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { gainOf, hasNewEvents, isOpen, type Line } from '../ledger/line.ts';
import { type Pause, stopsTenure } from '../ledger/pauses.ts';
import { allowancesFor, isPriced } from '../owed/stretches.ts';
import { onwardFrom, type Tenure } from '../owed/tenures.ts';
import type { Part } from './arithmetic.ts';
import { stateCredits, useCredits } from './credits.ts';
import { Drafts } from './drafts.ts';
import { Entry } from './entry.ts';
import { Routing, reportsIdle } from './routing.ts';

/** The shares that are not owed, each with the reason that a record gives for it. The first that applies is given. */
const NOT_OWED = [
  ['entitled', 'entitlement'],
  ['trial', 'free_trial'],
  ['included', 'included'],
  ['unpriced', 'unpriced'],
  ['voided', 'voided'],
] as const;

export interface Sealing {
  readonly ledger: Ledger;
  readonly pauses: readonly Pause[];
  /** False for a line whose events this run could not get to. It is left to the next. */
  readonly isRead: (line: Line) => boolean;
}

export interface Plan {
  readonly drafts: Drafts;
  readonly lines: readonly Line[];
  readonly held: readonly (HeldPart & { readonly line: Line })[];
  /** Whether anything can fall due without a new event. */
  readonly isWaiting: boolean;
}

/** The lines of one dimension through one run of renewals. They share their credits and their fractions. */
interface Run {
  readonly dimension: string;
  readonly last: Tenure;
  readonly entries: Entry[];
}

/** Decides a ledger's next records: each is a difference between what is owed and what earlier records hold. */
export function planRecords(sealing: Sealing): Plan {
  const { ledger, pauses } = sealing;
  const entries = [...ledger.days.lines.values()]
    .filter((line) => line.carried || isOpen(ledger.history, line))
    .sort((a, b) => a.hour - b.hour)
    .map((line) => new Entry(ledger, pauses, line));
  const drafts = new Drafts(ledger);
  const runs = runsOf(ledger, entries);
  for (const run of runs) planRun(sealing, drafts, run);

  const held = entries.flatMap((entry) =>
    heldOf(ledger, drafts, entry).map((part) => ({ ...part, line: entry.line })),
  );
  const isDue = ({ entries: own }: Run): boolean =>
    total(own.map(({ billable }) => billable)).gte(drafts.step);
  const isUnfinished = ({ line, position }: Entry): boolean =>
    line.taken !== undefined ||
    (isPositive(position.surplus) && position.open.some(({ status }) => status === 'pending'));
  return {
    drafts,
    lines: entries.map(({ line }) => line),
    held,
    isWaiting: held.length > 0 || runs.some(isDue) || entries.some(isUnfinished),
  };
}

function runsOf({ history, product }: Ledger, entries: readonly Entry[]): Run[] {
  const lasts = history.tenures.filter(({ successor }) => !successor);
  const byLast = groupBy(entries, ({ tenures }) => tenures.at(-1));
  return lasts.flatMap((last) => {
    const byDimension = groupBy(byLast.get(last) ?? [], ({ line }) => line.dimension);
    const dimensions = distinct([...Object.keys(product?.dimensions ?? {}), ...byDimension.keys()]);
    return dimensions.map((dimension) => ({ dimension, last, entries: byDimension.get(dimension) ?? [] }));
  });
}

function planRun(sealing: Sealing, drafts: Drafts, run: Run): void {
  const { ledger, pauses } = sealing;
  const { dimension, last } = run;
  const routing = new Routing(ledger, drafts, dimension);
  const read = run.entries.filter(({ line }) => sealing.isRead(line));
  const ready = read.filter((entry) => !entry.line.outside && routing.ownSlotOf(entry) !== 'later');
  const isClosed = ledger.calendar.isClosed(last);

  stateCredits(drafts, read);
  drafts.writeOff('outside_subscription', wholly(read.filter(({ line }) => line.outside)));
  if (!isClosed) dropLateUsage(ledger, drafts, routing, ready);
  useCredits(read, ready);
  if (dimensionOf(ledger.product, dimension)) {
    const isPaused = (tenure: Tenure): boolean => pauses.some((pause) => stopsTenure(pause, tenure));
    routing.bill(
      ready.filter(({ tenures }) => !tenures.some(isPaused)),
      idleTenures(sealing, run).filter((tenure) => !isPaused(tenure)),
    );
  }
  if (isClosed) close(drafts, ready);
  else writeOffUnpriced(ledger, drafts, ready);
  noteTheRest(drafts, [...ready, ...read.filter(({ line }) => line.outside)]);
}

function wholly(entries: readonly Entry[], amountOf = ({ billable }: Entry): Amount => billable): Part[] {
  return entries.map((entry) => ({ entry, due: amountOf(entry), held: amountOf(entry) }));
}

/** Only usage that arrived late is dropped, never punctual usage whose hour was taken. */
function dropLateUsage(
  { product, calendar }: Ledger,
  drafts: Drafts,
  routing: Routing,
  entries: readonly Entry[],
): void {
  if (product?.lateUsage !== 'drop') return;
  const missed = entries.filter(
    (entry) =>
      isPositive(gainOf(entry.line, 'late')) &&
      !routing.ownSlotOf(entry) &&
      entry.tenures.some((tenure) => calendar.hasHour(tenure, entry.line.hour)),
  );
  drafts.writeOff(
    'late',
    missed.map((entry) => ({
      entry,
      due: entry.billable,
      held: smaller(entry.billable, gainOf(entry.line, 'late')),
    })),
  );
}

/** No hour is to come in which AWS would charge for these. A mere fraction waits, since it is worth no alarm. */
function writeOffUnpriced(ledger: Ledger, drafts: Drafts, entries: readonly Entry[]): void {
  const unpriced = entries.filter(
    (entry) => isPositive(entry.billable) && outlookOf(ledger, entry) === 'unpriced',
  );
  const isFraction = total(
    unpriced.filter(({ isRemainder }) => isRemainder).map(({ billable }) => billable),
  ).lt(drafts.step);
  drafts.writeOff(
    'unpriced',
    wholly(unpriced.filter(({ isRemainder }) => !isRemainder || !isFraction)),
    true,
  );
}

/** A zero would take the hour that held or unread usage is waiting for. */
function idleTenures({ ledger, isRead }: Sealing, { dimension, last, entries }: Run): Tenure[] {
  const { history, calendar, product, state } = ledger;
  return history.tenures.filter((tenure) => {
    const hour = calendar.newestHour(tenure);
    if (
      !reportsIdle(ledger, tenure, hour) ||
      onwardFrom(tenure).at(-1) !== last ||
      state.staleHours.length > 0
    )
      return false;
    const isKnown =
      allowancesFor(history.stretchAt(tenure, hour + HOUR - 1), dimensionOf(product, dimension) ?? {}) !==
      undefined;
    return (
      isKnown && !entries.some(({ line, held }) => line.hour === hour && (held.length > 0 || !isRead(line)))
    );
  });
}

/** AWS takes nothing more, so whatever is left gets a record that says why it was not billed. */
function close(drafts: Drafts, entries: readonly Entry[]): void {
  const isFraction = (some: readonly Entry[]): boolean =>
    total(some.map(({ billable }) => billable)).lt(drafts.step);
  const remainders = entries.filter(({ isRemainder }) => isRemainder);
  const fractions = isFraction(entries) ? entries : isFraction(remainders) ? remainders : [];
  drafts.writeOff('subscription_ended', wholly(entries.filter((entry) => !fractions.includes(entry))), true);
  drafts.writeOff('below_one_unit', wholly(fractions), true);
  // Each write-off changes what is held, so the amounts are taken first.
  const held = entries.flatMap((entry) =>
    entry.held.map(({ cause, amount }) => ({ cause, entry, due: amount, held: amount })),
  );
  for (const [cause, parts] of groupBy(held, (part) => part.cause)) drafts.writeOff(cause, parts, true);
}

/** Lines that have changed and leave nothing to bill. Their events still need a record to stand behind. */
function noteTheRest(drafts: Drafts, entries: readonly Entry[]): void {
  const done = entries.filter(
    ({ line, billable, held }) => line.taken && !isPositive(billable) && held.length === 0,
  );
  const unpricedOf = ({ line }: Entry): Amount => gainOf(line, 'unpriced');
  const stated = done.filter(({ line, creditUsed }) => hasNewEvents(line) || isPositive(creditUsed));
  drafts.note(
    'unbillable',
    'unpriced',
    wholly(
      stated.filter((entry) => unpricedOf(entry).gte(drafts.step)),
      unpricedOf,
    ),
  );
  const byReason = groupBy(
    stated.filter(({ line }) => line.taken),
    reasonForNoBill,
  );
  for (const [reason, some] of byReason)
    drafts.note(
      'covered',
      reason,
      wholly(some, () => ZERO),
    );
  for (const entry of done)
    entry.update({
      taken: undefined,
      returned: undefined,
      carried: entry.line.taken ? undefined : entry.line.carried,
    });
}

function reasonForNoBill({ line, creditUsed }: Entry): Reason {
  if (isPositive(creditUsed)) return 'set_against_credit';
  return NOT_OWED.find(([share]) => isPositive(gainOf(line, share)))?.[1] ?? 'corrected';
}

/** Whether an hour is to come in which AWS would charge for the line. */
function outlookOf(
  { history, calendar }: Ledger,
  { tenures, line }: Entry,
): 'charged' | 'trial' | 'unpriced' {
  const coming = tenures
    .filter((tenure) => !calendar.isClosed(tenure))
    .map((tenure) => history.stretchAt(tenure, Math.max(calendar.now, tenure.from)));
  if (coming.length === 0 || coming.some((stretch) => !stretch.trial && isPriced(stretch, line.dimension)))
    return 'charged';
  return coming.some(({ trial }) => trial) ? 'trial' : 'unpriced';
}

function heldOf(ledger: Ledger, { step }: Drafts, entry: Entry): readonly HeldPart[] {
  const awaitsPaidTerm = entry.billable.gte(step) && outlookOf(ledger, entry) === 'trial';
  return awaitsPaidTerm
    ? [...entry.held, { cause: 'paid_term_awaited', amount: entry.billable }]
    : entry.held;
}

import { MAX_EVENTS } from '../../../shared/api/usage.ts';
import type { VoidView } from '../../../shared/api/voids.ts';
import { distinct, groupBy, sortedBy } from '../../../shared/base/collections.ts';
import { type Decimal, sum, toDecimal, toMicros } from '../../../shared/base/quantity.ts';
import { addWorth } from '../../../shared/billing/metering/ledger/worth.ts';
import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { withCustomers } from '../../support/customers.ts';
import { counted, paragraphs, table } from '../../support/layout.ts';
import { withEstimateNote, worthText } from '../../support/money.ts';
import type { Terminal } from '../../support/terminal.ts';

const REQUESTS_BETWEEN_NOTES = 10;

/** What one request voids. */
export type Selection =
  | { readonly events: readonly { readonly id: string; readonly source?: string }[] }
  | (Readonly<Record<'customer' | 'dimension' | 'from' | 'to', string>> & Pick<VoidView, 'acceptedBy'>);
export type Selections = AsyncIterable<Selection> | Iterable<Selection>;

type Total = VoidView['totals'][number];

/** The answers to all the requests of one void, added up. `results` holds the first 1,000. */
export interface Effect extends VoidView {
  readonly totals: (Total & { readonly customer: string | null })[];
  readonly notFound: number;
  readonly requests: number;
}

export async function voidAll(
  client: StallkeeperClient,
  terminal: Terminal,
  selections: Selections,
  request: { readonly dryRun: boolean; readonly note: string },
): Promise<Effect> {
  const { dryRun } = request;
  let all: VoidView = {
    dryRun,
    complete: true,
    events: 0,
    alreadyVoided: 0,
    quantity: '0',
    worth: [],
    largest: [],
    totals: [],
  };
  let [requests, notFound] = [0, 0];
  for await (const selection of selections) {
    const answer = await client.usage.void({ ...selection, ...request });
    all = added(all, answer);
    notFound += answer.results?.filter(({ status }) => status === 'not_found').length ?? 0;
    if (++requests % REQUESTS_BETWEEN_NOTES === 0)
      terminal.note(`${dryRun ? 'Found' : 'Voided'} ${all.events} so far.`);
  }
  const totals = sortedBy(await withCustomers(client, all.totals), (each) => [each.customer, each.dimension]);
  return { ...all, totals, notFound, requests };
}

function added(a: VoidView, b: VoidView): VoidView {
  const quantityOf = (some: readonly Total[]): Decimal =>
    toDecimal(sum(some.map(({ quantity }) => toMicros(quantity))));
  const groups = groupBy([...a.totals, ...b.totals], (each) => `${each.subscription} ${each.dimension}`);
  const totals = [...groups.values()].map((same) => ({
    ...(same[0] as Total),
    events: same.reduce((count, { events }) => count + events, 0),
    quantity: quantityOf(same),
  }));
  return {
    dryRun: b.dryRun,
    complete: a.complete && b.complete,
    events: a.events + b.events,
    alreadyVoided: a.alreadyVoided + b.alreadyVoided,
    quantity: distinct(totals.map(({ dimension }) => dimension)).length > 1 ? null : quantityOf(totals),
    worth: a.worth && b.worth && addWorth([...a.worth, ...b.worth]),
    acceptedBy: b.acceptedBy,
    totals,
    largest: [...a.largest, ...b.largest]
      .sort((x, y) => Number(y.quantity) - Number(x.quantity))
      .slice(0, Math.max(a.largest.length, b.largest.length)),
    results: b.results && [...(a.results ?? []), ...b.results].slice(0, MAX_EVENTS),
  };
}

export function outcomeText(effect: Effect): string {
  const { dryRun, complete, events, alreadyVoided, notFound } = effect;
  const count = `${complete ? '' : 'at least '}${counted(events, 'event')}`;
  const sentences = [
    complete && events === 0
      ? 'There is nothing to void.'
      : `${dryRun ? 'This would void' : 'Voided'} ${count}.`,
    events > 0 && worthSentence(effect),
    alreadyVoided > 0 && `Voided before: ${alreadyVoided}.`,
    notFound > 0 && `Not stored, and so left out: ${notFound}.`,
    !complete &&
      (dryRun
        ? 'There was not time to count them all. A real void takes the whole range.'
        : 'The rest of the range goes on by itself. The same command with --dry-run shows what is left.'),
  ];
  return sentences.filter(Boolean).join(' ');
}

export function effectText(effect: Effect): string {
  const byDimension = table(
    effect.totals,
    {
      CUSTOMER: ({ customer }) => customer,
      DIMENSION: ({ dimension }) => dimension,
      EVENTS: (total) => String(total.events),
      'EVENT UNITS': ({ quantity }) => quantity,
      SUBSCRIPTION: ({ subscription }) => subscription,
    },
    '',
  );
  const largest = table(
    effect.dryRun && effect.events > 1 ? effect.largest : [],
    {
      'LARGEST EVENTS': ({ id }) => id,
      SOURCE: ({ source = '' }) => source,
      'EVENT UNITS': ({ quantity }) => quantity,
      TIME: ({ timestamp }) => timestamp,
    },
    '',
  );
  return withEstimateNote(paragraphs(outcomeText(effect), byDimension, largest));
}

function worthSentence({ dryRun, worth, requests }: Effect): string {
  if (worth === null) return 'Their worth is not known.';
  const verb = dryRun ? 'would fall' : 'falls';
  const fall =
    worth.length === 0 || worth.every(({ amount }) => amount === '0')
      ? 'What is owed stays the same.'
      : `What is owed ${verb} by ${worthText(worth)}.`;
  const doubt = ` That is worked out for ${MAX_EVENTS} events at a time, so it can be off for a peak or an allowance.`;
  return requests > 1 ? fall + doubt : fall;
}

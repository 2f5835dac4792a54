import type { VNode } from 'preact';
import type { EntitySummaryView, OfferView } from '../../../../api/catalog.ts';
import type { PublicationView } from '../../../../api/publications.ts';
import { dayText, kindText } from '../../../data/format.ts';
import { LISTING_TYPES } from '../../../data/publishing.ts';
import { Table, TwoLines } from '../../parts/table.tsx';
import { Amount, None, Status, Time } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';

interface WithPublications {
  readonly publications: readonly PublicationView[];
}

const LISTING_WAITS: Readonly<Record<string, string>> = {
  Draft: 'You to finish and release it.',
  Limited: 'You to ask AWS to make it public. Until then, only the accounts that you allow can see it.',
};

function waitOf({ waitingOn, status }: PublicationView): string {
  return waitingOn ?? (status === 'queued' ? 'Its turn.' : 'The answer to its request.');
}

/** What the publication that is changing an entity waits for. */
function changeWait(id: string, publications: readonly PublicationView[]): string | undefined {
  const open = publications.filter(
    ({ finishedAt, entities }) => !finishedAt && entities.some((each) => each.id === id),
  );
  const first = open.find(({ status }) => status === 'submitted') ?? open.at(-1);
  return first && waitOf(first);
}

function offerWait({ status, expires }: OfferView): string | undefined {
  if (status === 'draft') return 'You to release it.';
  return status === 'open' ? `The buyer to accept${expires ? `, by ${dayText(expires)}` : ''}.` : undefined;
}

export function ListingTable({
  listings,
  publications,
}: WithPublications & { listings: readonly EntitySummaryView[] }): VNode {
  return (
    <Table
      label="Listings"
      rows={listings}
      columns={[
        { title: 'Listing', cell: ({ id, name }) => <TwoLines below={id}>{name ?? 'Untitled'}</TwoLines> },
        { title: 'Type', cell: ({ type }) => LISTING_TYPES[type] ?? type },
        {
          title: 'Visibility',
          cell: ({ visibility }) => (visibility ? <Status status={visibility} /> : <None />),
        },
        { title: 'Changed', cell: ({ lastModified }) => (lastModified ? dayText(lastModified) : <None />) },
        {
          title: 'Waits for',
          kind: 'prose',
          cell: ({ id, visibility = '' }) =>
            changeWait(id, publications) ?? LISTING_WAITS[visibility] ?? <None />,
        },
      ]}
    />
  );
}

export function OfferTable({
  offers,
  publications,
}: WithPublications & { offers: readonly OfferView[] }): VNode {
  return (
    <Table
      label="Private offers"
      rows={offers}
      columns={[
        { title: 'Offer', cell: ({ id, name }) => <TwoLines below={id}>{name ?? 'Untitled'}</TwoLines> },
        { title: 'Product', cell: ({ product }) => product },
        {
          title: 'Buyers',
          cell: ({ buyers }) =>
            buyers.map((buyer) => (
              <p key={buyer}>
                <a href={href('search', { q: buyer })}>{buyer}</a>
              </p>
            )),
        },
        { title: 'Status', cell: ({ status }) => <Status status={status} /> },
        {
          title: 'Committed',
          kind: 'figure',
          cell: ({ value, currency }) =>
            value === null ? (
              <span class="unknown">Not fixed</span>
            ) : (
              <Amount amount={value} currency={currency} />
            ),
        },
        {
          title: 'Waits for',
          kind: 'prose',
          cell: (offer) => changeWait(offer.id, publications) ?? offerWait(offer) ?? <None />,
        },
      ]}
    />
  );
}

export function PublicationTable({ publications }: WithPublications): VNode {
  return (
    <Table
      label="Publications"
      rows={publications}
      columns={[
        {
          title: 'Publication',
          cell: ({ id, kind }) => <TwoLines below={id}>{kindText(kind)}</TwoLines>,
        },
        { title: 'Handed over', cell: ({ createdAt }) => <Time at={createdAt} /> },
        { title: 'Status', cell: ({ status }) => <Status status={status} /> },
        { title: 'Progress', kind: 'prose', cell: (publication) => <Progress publication={publication} /> },
      ]}
    />
  );
}

function Progress({ publication }: { publication: PublicationView }): VNode {
  const { status, steps, finishedAt } = publication;
  // A change set often repeats the error of one of its changes.
  const errors = publication.errors.filter(
    ({ path, message }, index, all) => path || all.findIndex((other) => other.message === message) === index,
  );
  return (
    <>
      {!finishedAt && <p>Waits for: {waitOf(publication)}</p>}
      {errors.map(({ code, path, message }) => (
        <p key={`${code} ${path} ${message}`} class="fault">
          {path && `${path}: `}
          {message}
        </p>
      ))}
      {steps.map(({ summary, done }) => (
        <p key={summary} class="soft">
          {done ? 'Done' : 'Not done'}: {summary}
        </p>
      ))}
      {steps.length === 0 && status === 'succeeded' && <p class="soft">There was nothing to change.</p>}
    </>
  );
}

import type { VNode } from 'preact';
import type { RecordStatus } from '../../../../api/record-states.ts';
import type { SummaryView } from '../../../../api/records.ts';
import { numberText } from '../../../data/format.ts';
import { OUTCOMES } from '../../../data/usage.ts';
import { Empty } from '../../parts/states.tsx';
import { type Column, Table, TwoLines } from '../../parts/table.tsx';
import { Units, Worth } from '../../parts/values.tsx';
import { hrefWith } from '../../shell/address.ts';

const TITLES = {
  accepted: 'Accepted',
  ...OUTCOMES,
  voided: 'Voided',
  credit: 'Credit',
  refunded: 'Refunded',
};
type Figure = keyof typeof TITLES;

/** The others lie in records of several statuses. Covered usage, for one, can be a part of a billed record. */
const STATUSES: Partial<Record<Figure, RecordStatus>> = {
  billed: 'billed',
  unconfirmed: 'unconfirmed',
  credit: 'credited',
  refunded: 'credited',
};

export function Outcomes({ lines }: { lines: readonly SummaryView[] }): VNode {
  if (lines.length === 0) return <Empty>No usage came in this period.</Empty>;
  const figures = (Object.keys(TITLES) as Figure[]).filter(
    (figure) => figure === 'accepted' || figure === 'billed' || lines.some((line) => line[figure] !== '0'),
  );
  const reasons = lines.flatMap((line) => line.reasons.map((reason) => ({ ...reason, line })));
  return (
    <>
      <Table
        label="Usage by dimension"
        rows={lines}
        columns={[
          {
            title: 'Dimension',
            cell: ({ dimension, product }) => <TwoLines below={product}>{dimension}</TwoLines>,
          },
          ...figures.map(columnOf),
        ]}
      />
      {reasons.length > 0 && (
        <ul class="reasons" aria-label="Why usage is not billed">
          {reasons.map(({ state, reason, quantity, explanation, line }) => (
            <li key={`${line.subscription} ${line.customer} ${line.dimension} ${state} ${reason}`}>
              <strong>
                {OUTCOMES[state]}: {numberText(quantity)} of {line.dimension}.
              </strong>{' '}
              {explanation}
            </li>
          ))}
        </ul>
      )}
    </>
  );
}

function columnOf(figure: Figure): Column<SummaryView> {
  return {
    title: TITLES[figure],
    kind: 'figure',
    cell: (line) => {
      const { [figure]: worth = [] }: Partial<Record<Figure, SummaryView['worth']['billed']>> = line.worth;
      return (
        <TwoLines below={worth.length > 0 && <Worth worth={worth} />}>
          <Units
            value={line[figure]}
            href={hrefWith({ dimension: line.dimension, status: STATUSES[figure] })}
          />
        </TwoLines>
      );
    },
  };
}

import type { VNode } from 'preact';
import type { RecordView } from '../../../../api/records.ts';
import { codeText } from '../../../data/format.ts';
import { Table, TwoLines } from '../../parts/table.tsx';
import { Status, Time, Units, Worth } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';

/** A record that is never sent has no hour of its own. */
export function timeOf({ hour, takes, sealedAt }: RecordView): string {
  return hour ?? takes[0]?.hour ?? sealedAt;
}

export function RecordTable({ records }: { records: readonly RecordView[] }): VNode {
  return (
    <Table
      label="Records"
      rows={records}
      columns={[
        {
          title: 'Hour',
          cell: (record) => (
            <a class="name" href={href('record', { id: record.id })}>
              <Time at={timeOf(record)} />
            </a>
          ),
        },
        { title: 'Dimension', cell: ({ dimension }) => dimension },
        {
          title: 'Status',
          cell: ({ status, reason }) => (
            <TwoLines below={reason && codeText(reason)}>
              <Status status={status} />
            </TwoLines>
          ),
        },
        { title: 'Event units', kind: 'figure', cell: ({ amount }) => <Units value={amount} /> },
        { title: 'Billed units', kind: 'figure', cell: ({ quantity }) => <Units value={quantity} /> },
        {
          title: 'Worth',
          kind: 'figure',
          cell: ({ id, worth }) => <Worth worth={worth} href={href('record', { id })} />,
        },
      ]}
    />
  );
}

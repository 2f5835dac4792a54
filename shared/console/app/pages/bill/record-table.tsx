import type { VNode } from 'preact';
import type { RecordView } from '../../../../api/records.ts';
import { timeOfRecord } from '../../../../api/views.ts';
import { partIn, signed } from '../../../data/figures.ts';
import { codeText, numberText } from '../../../data/format.ts';
import type { Period } from '../../../data/periods.ts';
import { Table, TwoLines } from '../../parts/table.tsx';
import { Status, Time, Units, Worth } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';

export function RecordTable({ records, period }: { records: readonly RecordView[]; period?: Period }): VNode {
  return (
    <Table
      label="Records"
      rows={records}
      columns={[
        {
          title: 'Hour',
          cell: (record) => (
            <a class="name" href={href('record', { id: record.id })}>
              <Time at={timeOfRecord(record)} />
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
        {
          title: 'Event units',
          kind: 'figure',
          cell: (record) => {
            const part = period && partIn(period, record);
            return (
              <TwoLines below={part && `${numberText(part)} used in this period`}>
                <Units value={signed(record).amount} />
              </TwoLines>
            );
          },
        },
        { title: 'Billed units', kind: 'figure', cell: ({ quantity }) => <Units value={quantity} /> },
        {
          title: 'Worth',
          kind: 'figure',
          cell: (record) => (
            <Worth worth={signed(record).worth} href={href('record', { id: record.id })} exact />
          ),
        },
      ]}
    />
  );
}

import { useQuery } from '@tanstack/preact-query';
import type { VNode } from 'preact';
import type { RecordView } from '../../../../api/records.ts';
import { buyerOf, timeOfRecord } from '../../../../api/views.ts';
import { FATES, NOT_CHARGED } from '../../../../billing/metering/explain/wording.ts';
import { RESOLVABLE } from '../../../../billing/metering/ledger/record.ts';
import { type RecordQueries, recordQueries } from '../../../data/bill.ts';
import { counted, dayText, tagsText, timeText } from '../../../data/format.ts';
import { dayOf } from '../../../data/periods.ts';
import { DialogButton } from '../../actions/dialogs.tsx';
import { ResolveRecordDialog } from '../../actions/resolve.tsx';
import { Card, Facts, PageHeading } from '../../parts/layout.tsx';
import { Loaded } from '../../parts/states.tsx';
import { Table, TwoLines } from '../../parts/table.tsx';
import { CustomerLink, Signed, Status, Time, Units, Worth } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';
import { api } from '../../shell/host.ts';
import { Arithmetic } from './arithmetic.tsx';
import { RecordEvents } from './record-events.tsx';

export function RecordPage({ id }: { id: string }): VNode {
  const queries = recordQueries(api, id);
  const { data: record } = useQuery(queries.record);
  const isOpen = record && RESOLVABLE.includes(record.status) && !record.resolution;
  return (
    <>
      <PageHeading
        title={record ? `${record.dimension}, ${timeText(timeOfRecord(record))}` : 'Record'}
        parent={record && billOf(record)}
        actions={isOpen && <DialogButton dialog={<ResolveRecordDialog id={id} />}>Resolve</DialogButton>}
      >
        <code>{id}</code>
      </PageHeading>
      <Loaded query={queries.record}>{(loaded) => <Story record={loaded} queries={queries} />}</Loaded>
    </>
  );
}

function billOf(record: RecordView): [string, string] {
  const [customer, period] = [buyerOf(record), dayOf(timeOfRecord(record))];
  return [`Bill of ${customer} for ${dayText(period)}`, href('bill', { customer, period })];
}

function Story({ record, queries }: { record: RecordView; queries: RecordQueries }): VNode {
  // It only chooses the words, so a record is still explained without it.
  const { data: health } = useQuery(queries.health);
  const counting = health?.products
    .find(({ name }) => name === record.product)
    ?.metering.find(({ dimension }) => dimension === record.dimension);
  const { allocations = [] } = record;
  return (
    <>
      <div class="columns even">
        <Card title="How it adds up" hint="In event units, as your app sent them.">
          <Arithmetic record={record} counting={counting} />
          {allocations.length > 0 && (
            <Table
              label="Split by tags"
              rows={allocations}
              columns={[
                { title: 'Split by tags', cell: ({ tags }) => tagsText(tags) || 'Untagged' },
                { title: 'Billed units', kind: 'figure', cell: ({ quantity }) => <Units value={quantity} /> },
              ]}
            />
          )}
        </Card>
        <Card title="What became of it">
          <RecordFacts record={record} />
        </Card>
      </div>
      <RecordEvents record={record} counting={counting} query={queries.events} />
    </>
  );
}

function RecordFacts({ record }: { record: RecordView }): VNode {
  const { status, answer, attempts, resolution, meteringRecordId, sendBy, takes } = record;
  const releases = takes.flatMap(({ hour, released }) =>
    released ? <Signed key={hour} {...released} /> : [],
  );
  return (
    <Facts
      facts={{
        Status: (
          <TwoLines below={FATES[status]}>
            <Status status={status} />
          </TwoLines>
        ),
        Why: record.explanation,
        Worth: record.notChargedBecause ? (
          NOT_CHARGED[record.notChargedBecause]
        ) : (
          <Worth worth={record.worth} exact />
        ),
        Customer: <CustomerLink customer={buyerOf(record)} />,
        Product: record.product,
        "AWS's answer": answer && (
          <TwoLines below={answer.message}>
            {answer.code} on <Time at={answer.at} />, after {counted(attempts, 'attempt')}
          </TwoLines>
        ),
        "AWS's record": meteringRecordId && <code>{meteringRecordId}</code>,
        'Send by': sendBy && <Time at={sendBy} />,
        Released: releases.length > 0 && releases,
        Resolved: resolution && (
          <>
            {resolution.action}: <Signed {...resolution} />
          </>
        ),
      }}
    />
  );
}

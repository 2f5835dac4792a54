import type { VNode } from 'preact';
import type { EventView, RecordView } from '../../../../api/records.ts';
import type { Counting } from '../../../../billing/metering/explain/arithmetic.ts';
import { remarksOn, ruleOf } from '../../../../billing/metering/explain/what-counts.ts';
import { whyNoEvents } from '../../../../billing/metering/explain/wording.ts';
import type { PagedQuery } from '../../../data/api.ts';
import type { CsvRow } from '../../../data/csv.ts';
import { numberText, tagsText, timeText } from '../../../data/format.ts';
import { eventsInOrder } from '../../../data/order.ts';
import { DialogButton } from '../../actions/dialogs.tsx';
import { VoidEventDialog } from '../../actions/void.tsx';
import { CsvButton } from '../../parts/controls.tsx';
import { Card } from '../../parts/layout.tsx';
import { Paged } from '../../parts/states.tsx';
import { Table, TwoLines } from '../../parts/table.tsx';
import { Badge, None, Signed, Time } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';

interface Props {
  readonly record: RecordView;
  readonly counting: Counting | undefined;
  readonly query: PagedQuery<EventView>;
}

export function RecordEvents({ record, counting, query }: Props): VNode {
  return (
    <Card title="Events" hint={ruleOf(counting)}>
      <Paged query={query} empty={whyNoEvents(record, counting)}>
        {(found, hasMore) => {
          const events = eventsInOrder(found);
          const remarks = hasMore ? [] : remarksOn(record, events, counting, timeText);
          return (
            <>
              {remarks.map((remark) => (
                <p key={remark}>{remark}</p>
              ))}
              <EventTable events={events} />
              <CsvButton
                what="the events"
                name={`events-${record.id}`}
                isPartial={hasMore}
                rows={() => events.map(csvRow)}
              />
            </>
          );
        }}
      </Paged>
    </Card>
  );
}

function EventTable({ events }: { events: readonly EventView[] }): VNode {
  return (
    <Table
      label="Events"
      rows={events}
      columns={[
        {
          title: 'Event',
          cell: ({ id, source, voided }) => (
            <TwoLines below={voided ? <Signed {...voided} /> : source}>
              <a class="name" href={href('search', { q: id, source })}>
                {id}
              </a>
            </TwoLines>
          ),
        },
        { title: 'Happened', cell: ({ timestamp }) => <Time at={timestamp} /> },
        { title: 'Tags', cell: ({ tags }) => tagsText(tags) || <None /> },
        events.some(({ key }) => key !== undefined) && { title: 'Key', cell: ({ key }) => key },
        { title: 'Event units', kind: 'figure', cell: ({ quantity }) => numberText(quantity) },
        {
          title: 'Actions',
          kind: 'buttons',
          cell: ({ id, source, voided }) =>
            voided ? (
              <Badge tone="plain">Voided</Badge>
            ) : (
              <DialogButton dialog={<VoidEventDialog id={id} source={source} />} subject={id}>
                Void
              </DialogButton>
            ),
        },
      ]}
    />
  );
}

function csvRow({
  id,
  source,
  customer,
  dimension,
  quantity,
  key,
  tags,
  timestamp,
  voided,
}: EventView): CsvRow {
  return {
    id,
    source: source ?? null,
    customer,
    dimension,
    timestamp: { value: timestamp },
    quantity: { value: quantity },
    key: key ?? null,
    tags: tagsText(tags),
    voided_at: voided && { value: voided.at },
    void_note: voided?.note ?? null,
  };
}

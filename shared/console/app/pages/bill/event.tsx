import type { VNode } from 'preact';
import type { EventFateView } from '../../../../api/voids.ts';
import { counted, tagsText } from '../../../data/format.ts';
import { DialogButton } from '../../actions/dialogs.tsx';
import { VoidEventDialog } from '../../actions/void.tsx';
import { Card, Facts } from '../../parts/layout.tsx';
import { CustomerLink, Signed, Status, Time } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';

export function EventCard({ event }: { event: EventFateView }): VNode {
  const { id, source, customer, dimension, quantity, key, tags, timestamp, receivedAt, voided, records } =
    event;
  const links = records.map((record) => (
    <p key={record.id}>
      <a href={href('record', { id: record.id })}>{record.id}</a> <Status status={record.status} />
    </p>
  ));
  return (
    <Card
      title="Event"
      actions={
        !voided && <DialogButton dialog={<VoidEventDialog id={id} source={source} />}>Void</DialogButton>
      }
    >
      <Facts
        facts={{
          Id: <code>{id}</code>,
          Source: source,
          Status: <Status status={event.status} />,
          Customer: <CustomerLink customer={customer} />,
          Usage:
            key === undefined
              ? `${counted(quantity, 'unit')} of ${dimension}`
              : `The key ${key} of ${dimension}`,
          Tags: tagsText(tags),
          Happened: <Time at={timestamp} />,
          Received: <Time at={receivedAt} />,
          Voided: voided && <Signed {...voided} />,
          Records: links.length > 0 ? links : 'None has taken it.',
        }}
      />
    </Card>
  );
}

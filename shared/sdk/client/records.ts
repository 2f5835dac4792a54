import type { EventView, RecordQuery, RecordView, Resolving } from '../../api/records.ts';
import type { Time } from './json.ts';
import type { Transport } from './transport.ts';

export interface RecordFilter extends Partial<Omit<RecordQuery, 'cursor' | 'from' | 'to'>> {
  /** With `customer` or `subscription`: only records that hold usage of this hour or a later one. */
  readonly from?: Time;
  /** Likewise, of hours that start before this time. */
  readonly to?: Time;
}

/** What was sent to AWS, and its answers. */
export class Records {
  private readonly transport: Transport;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  list(query: RecordFilter = {}): AsyncIterable<RecordView> {
    return this.transport.list('listRecords', { query: { ...query } });
  }

  /** With its allocations. */
  get(id: string): Promise<RecordView> {
    return this.transport.call('getRecord', { id });
  }

  /** The events behind a record. */
  events(id: string, query: { limit?: number } = {}): AsyncIterable<EventView> {
    return this.transport.list('listRecordEvents', { id, query });
  }

  /** Settles an unconfirmed, refused or unbillable record, once. */
  resolve(id: string, resolution: Resolving): Promise<RecordView> {
    return this.transport.call('resolveRecord', { id, body: resolution });
  }
}

/** What the page shows of the simulated AWS. The seller's side is the console's. */
import {
  type Bill,
  type BillItem,
  type BillLine,
  get,
  list,
  type OutgoingEvent,
  type Subscription,
} from './api.ts';
import { byId, type Column, input, messageOf, showNote, showTable } from './dom.ts';

export function faultBoxes(): HTMLInputElement[] {
  return [...byId('faults', HTMLElement).querySelectorAll('input')];
}

export async function showClock(): Promise<void> {
  const { now, clock } = await get<{ now: string; clock: string }>('/sandbox/health');
  Object.assign(byId('now', HTMLTimeElement), { dateTime: now, textContent: `${minute(now)} UTC` });
  byId('clock-state', HTMLElement).textContent = `clock ${clock}`;
}

export function showFault(box: HTMLInputElement, setting: unknown): void {
  const chance = Number(setting);
  box.checked = chance > 0;
  box.indeterminate = chance > 0 && chance < 1;
}

/** A table that cannot be loaded says why, and spares the others. */
export async function showTables(): Promise<void> {
  const loads = { totals: showBill(), events: showEvents() };
  await Promise.all(
    Object.entries(loads).map(
      ([id, load]): Promise<void> =>
        load.catch((error: unknown): void => showNote(id, messageOf(error), true)),
    ),
  );
}

async function showBill(): Promise<void> {
  const { items, totals } = await get<Bill>('/sandbox/bill');
  const common: Column<BillLine>[] = [
    { title: 'AWS account', text: ({ accountId }): string => accountId },
    { title: 'Product', text: ({ product }): string => product },
    { title: 'Dimension', text: ({ dimension }): string => dimension },
    { title: 'Billed units', text: ({ quantity }): string => quantity, number: true },
  ];
  const totalColumns: Column<Bill['totals'][number]>[] = [
    ...common,
    { title: 'Of those, charged for', text: ({ chargedQuantity }): string => chargedQuantity, number: true },
  ];
  const itemColumns: Column<BillItem>[] = [
    { title: 'Hour (UTC)', text: ({ hour }): string => minute(hour) },
    ...common,
    { title: 'Notes', text: notesOn, wraps: true },
  ];
  const records = items.filter(({ quantity }): boolean => quantity !== '0' || input('show-zeros').checked);
  showTable(
    'totals',
    'Table of totals',
    totalColumns,
    totals,
    'Nothing yet. Send usage, then move the clock.',
  );
  showTable('records', 'Table of records', itemColumns, records.reverse(), 'No records to show.');
}

function notesOn({ charged, freeTrial, allocations }: BillItem): string {
  const notes = allocations.map(({ quantity, tags }): string => {
    const pairs = Object.entries(tags).map(([key, value]): string => `${key}=${value}`);
    return `${pairs.join(', ') || 'untagged'}: ${quantity}`;
  });
  if (!charged) notes.unshift(freeTrial ? 'Free trial' : 'Not priced');
  return notes.length > 4 ? `${notes.slice(0, 3).join('; ')}; ${notes.length - 3} more` : notes.join('; ');
}

async function showEvents(): Promise<void> {
  const events = await list<OutgoingEvent>('/sandbox/events');
  const columns: Column<OutgoingEvent>[] = [
    { title: 'Time (UTC)', text: ({ time }): string => minute(time) },
    { title: 'Event', text: (event): string => event['detail-type'] },
    {
      title: 'Customer',
      text: ({ detail }): string => (detail.subscription ? buyerOf(detail.subscription) : ''),
      wraps: true,
    },
    { title: 'Status', text: ({ detail }): string => detail.subscription?.status ?? '' },
  ];
  showTable(
    'events',
    'Table of events',
    columns,
    events.reverse(),
    'Each change to a subscription will show here.',
  );
}

function buyerOf({ customer, accountId, id }: Subscription): string {
  return customer ?? accountId ?? id;
}

function minute(time: string): string {
  return time.slice(0, 16).replace('T', ' ');
}

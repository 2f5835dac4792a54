import type { Item, ItemQuery, Page, Table } from '../../base/store/table.ts';
import { hourOfPartition } from '../metering/events/event.ts';

/** Characters of stored events. That is several thousand events if they came in batches. */
const BUDGET = 256 * 1024;
/** So that a great many hours with few events each use it up too. */
const COST_OF_A_QUERY = 1024;
const ITEMS_PER_QUERY = 50;

/** Bounds what one reader spends on events that no seal has added up yet. An hour can hold millions. */
export class EventBudget {
  /** The earliest hour of which some events may have been left out. */
  firstUnreadHour = Infinity;
  private left = BUDGET;

  /** The same table, in which events seem to end once the budget is used up. */
  limit(table: Table): Table {
    return {
      query: (query) => this.query(table, query),
      get: (key) => table.get(key),
      getMany: (keys) => table.getMany(keys),
      queryLane: (query) => table.queryLane(query),
      put: refuseWrite,
      putMany: refuseWrite,
      putIf: refuseWrite,
      deleteIf: refuseWrite,
    };
  }

  private async query<Data>(table: Table, query: ItemQuery): Promise<Page<Item<Data>>> {
    const hour = hourOfPartition(query.pk);
    if (hour === undefined) return table.query(query);
    if (this.left <= 0) {
      this.firstUnreadHour = Math.min(this.firstUnreadHour, hour);
      return { values: [], more: false };
    }
    const page = await table.query<Data>({ ...query, limit: ITEMS_PER_QUERY });
    this.left -= COST_OF_A_QUERY + JSON.stringify(page.values).length;
    return page;
  }
}

function refuseWrite(): never {
  throw new Error('Nothing may be stored that rests on only a part of the events.');
}

import { digest } from '../../base/digest.ts';
import type { Key, Table } from '../../base/store/table.ts';
import type { Notes } from './target.ts';

export function notesIn(table: Table): Notes {
  const keyOf = (name: string): Key => ({ pk: `note#${digest([name])}`, sk: 'note' });
  return {
    get: async <Value>(name: string) => (await table.get<Value>(keyOf(name)))?.data,
    set: (name, data) => table.put({ ...keyOf(name), data }),
  };
}

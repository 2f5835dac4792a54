import * as z from 'zod/mini';
import { exactObject, patterned } from '../base/input/schema.ts';
import { described } from './fields.ts';

/** The query of a list: its own filters, and the paging that all lists share. */
export function listQuery<Shape extends z.core.$ZodLooseShape>(
  filters: Shape,
): z.ZodMiniObject<Shape & typeof paging, z.core.$strict> {
  return exactObject({ ...filters, ...paging });
}

const paging = {
  cursor: z.optional(
    described('From the page before.', patterned(/^[\w-]{1,2000}$/, 'the cursor of the page before')),
  ),
  limit: z._default(
    z.pipe(
      described(
        'The most items on a page; 100 unless given.',
        patterned(/^([1-9]\d{0,2}|1000)$/, 'from 1 to 1000'),
      ),
      z.transform(Number),
    ),
    100,
  ),
};

export interface Paging {
  readonly cursor?: string;
  readonly limit: number;
}

export interface List<Item> {
  readonly items: Item[];
  /** Absent on the last page. A page before that can be short, or empty. */
  readonly cursor?: string;
}

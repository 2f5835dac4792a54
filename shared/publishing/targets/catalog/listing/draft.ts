import type { Guard } from '../../../../api/publication-states.ts';
import type { Path, Problem } from '../../../pipeline/document.ts';
import type { Difference } from '../../../pipeline/target.ts';
import type { Copies } from './copies.ts';
import { type Live, listingOf } from './read.ts';
import type { Listing } from './schema.ts';

/** A change that has no change set yet. */
export interface Intent {
  readonly on: 'product' | 'offer';
  readonly type: string;
  readonly details: unknown;
  /** Where in the document a place in the details comes from. */
  readonly origin: (path: Path) => Path;
  readonly needs?: Guard;
  readonly copies?: Copies;
  /** AWS may find that it has this already, which cannot be told from what it shows. */
  readonly mayChangeNothing?: boolean;
  /** Versions to restrict that have no ids until earlier steps have added them. */
  readonly newVersions?: readonly string[];
}

/** In the order in which they run. */
export const STAGES = ['main', 'copies', 'versions', 'restrictions', 'rise', 'visibility'] as const;
export type Stage = (typeof STAGES)[number];

export interface Batch {
  readonly stage: Stage;
  readonly summary: string;
  readonly intents: Intent[];
}

/** A plan in the making: each part of the listing adds what it finds. */
export class Draft {
  readonly wanted: Listing;
  /** Undefined for a new product. */
  readonly live: Live | undefined;
  /** The live product in the words of a listing. */
  readonly current: Partial<Listing>;
  readonly differences: Difference[] = [];
  readonly problems: Problem[] = [];
  readonly batches: Batch[] = [];

  constructor(wanted: Listing, live: Live | undefined) {
    this.wanted = wanted;
    this.live = live;
    this.current = live ? listingOf(wanted.type, live) : {};
  }

  get isDraft(): boolean {
    return !this.live || this.current.visibility === 'Draft';
  }

  /** A draft that was adopted by its id stays one until the file says otherwise. */
  get releases(): boolean {
    const { id, visibility = id ? 'Draft' : 'Limited' } = this.wanted;
    return this.isDraft && visibility !== 'Draft';
  }

  differs(path: string, before: unknown, after: unknown): void {
    this.differences.push({ path, before: before ?? undefined, after: after ?? undefined });
  }

  error(path: Path, message: string): void {
    this.problems.push({ severity: 'error', path, message });
  }

  warn(path: Path, message: string): void {
    this.problems.push({ severity: 'warning', path, message });
  }

  /** Adds to the first set. A change that may come to nothing goes alone, so that it fails no other. */
  change(intent: Intent): void {
    if (intent.mayChangeNothing) this.changeIn('copies', `${intent.type} of the ${intent.on}`, intent);
    else this.changeIn('main', this.live ? 'Update the listing' : 'Create the listing', intent);
  }

  /** Changes with the same summary share a set. */
  changeIn(stage: Stage, summary: string, intent: Intent): void {
    const batch = this.batches.find((it) => it.summary === summary);
    if (batch) batch.intents.push(intent);
    else this.batches.push({ stage, summary, intents: [intent] });
  }

  restrict(intent: Intent): void {
    this.changeIn('restrictions', 'Restrict what is no longer sold', { ...intent, needs: 'restrictions' });
  }
}

export function without<Item>(items: readonly Item[], others: readonly Item[]): Item[] {
  const excluded = new Set(others);
  return [...new Set(items)].filter((item) => !excluded.has(item));
}

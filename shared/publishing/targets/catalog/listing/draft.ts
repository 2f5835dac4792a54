import type { Guard } from '../../../../api/publication-states.ts';
import type { Path } from '../../../pipeline/document.ts';
import { Findings } from '../findings.ts';
import type { Copies } from './copies.ts';
import { type Live, listingOf } from './read.ts';
import type { Dimension, Listing } from './schema.ts';
import type { SentFile } from './templates.ts';

/** A change that has no change set yet. */
export interface Intent {
  readonly on: 'product' | 'offer' | 'trial';
  readonly type: string;
  readonly details: unknown;
  /** Where in the document a place in the details comes from. */
  readonly origin: (path: Path) => Path;
  readonly needs?: Guard;
  readonly copies?: Copies;
  /** AWS may find that it has this already, which cannot be told from what it shows. */
  readonly mayChangeNothing?: boolean;
  readonly files?: readonly SentFile[];
  /** Versions to restrict that have no ids until earlier steps have added them. */
  readonly newVersions?: readonly string[];
}

/** In the order in which they run. */
export const STAGES = [
  'dimensions',
  'main',
  'copies',
  'trial',
  'versions',
  'restrictions',
  'rise',
  'visibility',
] as const;
export type Stage = (typeof STAGES)[number];

export interface Batch {
  readonly stage: Stage;
  readonly summary: string;
  readonly intents: Intent[];
}

/** A plan in the making: each part of the listing adds what it finds. */
export class Draft extends Findings {
  readonly wanted: Listing;
  /** Undefined for a new product. */
  readonly live: Live | undefined;
  /** The live product in the words of a listing. */
  readonly current: Partial<Listing>;
  /** False in a check without a network, where a product that seems new may exist and have more than its file. */
  readonly knowsLive: boolean;
  readonly now: number;
  /** The instance types that the file takes out. */
  readonly retiredTypes: readonly string[];
  readonly batches: Batch[] = [];
  /** Those that the product will have. `planDimensions` works them out. */
  dimensions: readonly Dimension[] = [];

  constructor(wanted: Listing, live: Live | undefined, now: number, knowsLive: boolean) {
    super();
    this.wanted = wanted;
    this.live = live;
    this.current = live ? listingOf(wanted.type, live) : {};
    this.knowsLive = knowsLive;
    this.now = now;
    const { instanceTypes: offered = [] } = this.current;
    this.retiredTypes = without(offered, wanted.instanceTypes ?? offered);
  }

  get isDraft(): boolean {
    return !this.live || this.current.visibility === 'Draft';
  }

  /** A draft that was adopted by its id stays one until the file says otherwise. */
  get releases(): boolean {
    const { id, visibility = id ? 'Draft' : 'Limited' } = this.wanted;
    return this.isDraft && visibility !== 'Draft';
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

  /** After all that takes its place. A draft has no buyers, and must be rid of it before its release. */
  restrict(intent: Intent): void {
    const guarded: Intent = { ...intent, needs: 'restrictions' };
    if (this.isDraft) this.change(guarded);
    else this.changeIn('restrictions', 'Restrict what is no longer sold', guarded);
  }
}

export function without<Item>(items: readonly Item[], others: readonly Item[]): Item[] {
  const excluded = new Set(others);
  return [...new Set(items)].filter((item) => !excluded.has(item));
}

/** A simulated Marketplace Catalog. It lives in memory and takes time and chance from its world alone. */
import type { Faults } from '../faults.ts';
import type { BuyerActions } from '../marketplace/buyer.ts';
import { Chance } from '../marketplace/chance.ts';
import type { ListedProduct } from '../marketplace/listings.ts';
import { type Notice, Outbox } from '../marketplace/outbox.ts';
import type { SimulatedService, World } from '../service.ts';
import { type CatalogCalls, catalogCalls } from './api.ts';
import { type CatalogActions, catalogActions, catalogControls } from './controls.ts';
import { doc } from './json.ts';
import { Progress } from './progress.ts';
import { seed } from './seed.ts';
import { DEFAULT_SETTINGS, type Settings } from './settings.ts';
import type { ChangeSet, Context, Entity, PlannedFailure } from './state.ts';
import { recogniseCatalog } from './wire.ts';

export interface Catalog extends SimulatedService, CatalogCalls, CatalogActions {}

export interface CatalogOptions {
  world: World;
  faults: Faults;
  products: readonly ListedProduct[];
  /** Without it, no offer can be accepted and no agreement is known. */
  buyer?: BuyerActions;
  /** What an earlier `snapshot()` gave. */
  saved?: unknown;
}

interface Snapshot {
  version: 1;
  serial: number;
  settings: Settings;
  entities: Entity[];
  sets: ChangeSet[];
  failures: PlannedFailure[];
  held: Notice[];
}

export function createCatalog({ world, faults, products, buyer, saved }: CatalogOptions): Catalog {
  const { serial = 0, settings, entities = [], sets = [], failures = [], held = [] } = restore(saved);
  const context: Context = {
    world,
    faults,
    buyer,
    chance: new Chance(world, serial),
    settings: { ...DEFAULT_SETTINGS, ...settings },
    entities: new Map(entities.map((entity) => [entity.id, entity])),
    sets: new Map(sets.map((set) => [set.id, set])),
    failures,
  };
  seed(context, products);
  const outbox = new Outbox(context, held);
  const progress = new Progress(context, outbox);
  const calls = catalogCalls(context, progress);
  const actions = catalogActions(context, progress);

  return {
    ...calls,
    ...actions,
    name: 'catalog',
    controls: catalogControls(actions),
    recognise: (call) => recogniseCatalog(context, calls, call),
    tick(): void {
      outbox.release();
      progress.catchUp();
    },
    nextDue: () => progress.nextDue(),
    snapshot: (): Snapshot => ({
      version: 1,
      serial: context.chance.serial,
      settings: context.settings,
      entities: [...context.entities.values()],
      sets: [...context.sets.values()],
      failures,
      held,
    }),
  };
}

function restore(saved: unknown): Partial<Snapshot> {
  if (saved === undefined || saved === null) return {};
  if (doc(saved).version === 1) return structuredClone(saved) as Snapshot;
  throw new Error('The saved Catalog has an unknown format. Upgrade, or start with an empty data folder.');
}

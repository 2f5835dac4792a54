import pMap from 'p-map';
import { chunks, compare } from '../../../base/collections.ts';
import { digest } from '../../../base/digest.ts';
import { change, newRevision } from '../../../base/store/change.ts';
import type { Item, Key } from '../../../base/store/table.ts';
import { DAY, hourOf } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { keySetNameOf } from '../owed/peaks.ts';
import { type HourRef, periodOf, type Rules } from '../owed/usage.ts';
import type { Group } from './group.ts';
import type { Ledger } from './ledger.ts';
import type { Tally } from './tally.ts';

const KEYS_AT_ONCE = 1000;
const WRITES_AT_ONCE = 50;

/** When a key first came in its period. It only ever moves earlier, so runs may race and repeat. */
interface Sighting {
  readonly time: number;
  readonly subscriptionId: string;
  /** Hours that had counted the key before an earlier event came, and must be counted again. */
  readonly displaced?: readonly HourRef[];
}

export function generationNameOf(dimension: string, rules: Rules, hour: number): string {
  return `${dimension} ${rules.period ?? 'hour'} ${periodOf(rules, hour).from}`;
}

/** One item for each distinct key of a period, so that counting an hour costs what that hour holds. */
export class KeySets {
  private readonly ports: BillingPorts;
  private readonly ledger: Ledger;
  /** What a preview would have written. */
  private readonly unstored = new Map<string, Sighting>();

  constructor(ports: BillingPorts, ledger: Ledger) {
    this.ports = ports;
    this.ledger = ledger;
  }

  /** Counts the keys that first came in this hour. Gives the hours that have lost a key to it. */
  async count({ subscriptionId, groups }: Tally): Promise<HourRef[]> {
    const earliest = new Map<string, { group: Group; key: string; time: number }>();
    for (const group of groups.filter(({ keys }) => keys.size > 0)) {
      const { placement, dimension, rules } = group;
      const generation = this.ledger.state.keyGenerations[generationNameOf(dimension, rules, placement.hour)];
      const set = digest([keySetNameOf(placement, dimension, rules), generation]);
      for (const [key, { time }] of group.keys) {
        const pk = `key#${digest([set, key])}`;
        if (time < (earliest.get(pk)?.time ?? Infinity)) earliest.set(pk, { group, key, time });
      }
    }

    const displaced: HourRef[] = [];
    for (const some of chunks([...earliest], KEYS_AT_ONCE)) {
      const stored = await this.ports.table.getMany<Sighting>(some.map(([pk]) => keyOf(pk)));
      const known = new Map(stored.map((item) => [item.pk, item]));
      const sight = async ([pk, { group, key, time }]: (typeof some)[number]): Promise<void> => {
        const expiresAt =
          periodOf(group.rules, group.placement.hour).until + this.ports.config.eventRetentionDays * DAY;
        const first = await this.sight(pk, { time, subscriptionId }, known.get(pk), expiresAt);
        if (order(first, { time, subscriptionId }) !== 0) return;
        group.countKey(group.keys.get(key)?.tags);
        displaced.push(...(first.displaced ?? []));
      };
      await pMap(some, sight, { concurrency: WRITES_AT_ONCE });
    }
    return displaced;
  }

  private async sight(
    pk: string,
    own: Sighting,
    known: Item<Sighting> | undefined,
    expiresAt: number,
  ): Promise<Sighting> {
    if (this.ledger.isPreview) {
      const before = this.unstored.get(pk) ?? known?.data;
      const first = earlierOf(own, before);
      if (first !== before) this.unstored.set(pk, first);
      return first;
    }
    const fresh = { ...keyOf(pk), data: own, expiresAt, revision: newRevision(this.ports.chance) };
    if (!known && (await this.ports.table.putIf(fresh, undefined))) return own;
    const decide = (before?: Sighting): { data: Sighting; expiresAt: number } | undefined => {
      const data = earlierOf(own, before);
      return data === before ? undefined : { data, expiresAt };
    };
    return (await change(this.ports, keyOf(pk), decide, known))?.data ?? own;
  }
}

function keyOf(pk: string): Key {
  return { pk, sk: 'key' };
}

function order(a: Sighting, b: Sighting): number {
  return a.time - b.time || compare(a.subscriptionId, b.subscriptionId);
}

function earlierOf(own: Sighting, before: Sighting | undefined): Sighting {
  if (!before) return own;
  if (order(before, own) <= 0) return before;
  const { subscriptionId, time, displaced = [] } = before;
  const isSameHour = subscriptionId === own.subscriptionId && hourOf(time) === hourOf(own.time);
  return {
    ...own,
    displaced: isSameHour ? displaced : [...displaced, { subscriptionId, hour: hourOf(time) }],
  };
}

import { digest } from '../../shared/base/digest.ts';
import { DAY, isoTime, MINUTE } from '../../shared/base/time.ts';
import type { UsageEvent } from '../../shared/sdk/client/index.ts';
import { CUSTOMERS, type Customer, type CustomerId } from './seller.ts';

/** From Sunday on. */
const WEEKDAYS = [0.5, 1, 1.08, 1.1, 1.05, 0.92, 0.55];
const NOISE = 0.25;

/** A day's usage, as one job reports it in that hour. It is the same in every run. */
export function usageOf(customer: CustomerId, hour: number, since: number): UsageEvent[] {
  const { requests, scannedGb, growth = 0, teams }: Customer = CUSTOMERS[customer];
  const trend = (1 + growth) ** ((hour - since) / (30 * DAY)) * (WEEKDAYS[new Date(hour).getUTCDay()] ?? 1);
  const event = (name: string, dimension: string, usual: number, step: number): UsageEvent => {
    const id = `${customer}-${isoTime(hour).slice(0, 10)}-${name}`;
    const chance = Number.parseInt(digest([id], 4), 16) / 0x10000;
    const quantity = Math.round((usual * trend * (1 + NOISE * (chance - 0.5))) / step) * step;
    return {
      id,
      customer,
      dimension,
      quantity,
      timestamp: new Date(hour + Math.floor(chance * 60) * MINUTE),
    };
  };
  return [
    ...(teams
      ? Object.entries(teams).map(([team, share]) => ({
          ...event(team, 'requests', requests * share, 1000),
          tags: { team },
        }))
      : [event('requests', 'requests', requests, 1000)]),
    ...(scannedGb ? [event('scans', 'scanned_gb', scannedGb, 1)] : []),
  ];
}

import type { HoldView } from '../../shared/api/holds.ts';
import { HOUR, isoTime } from '../../shared/base/time.ts';
import { shellWord } from './changes.ts';

export function holdersOf({ customer, accountId }: HoldView): string {
  return customer ?? accountId ?? 'all customers';
}

/** The commands that end a hold, a line each. */
export function mendOf(hold: HoldView): string {
  const { id, cause, subscription, dimension, hour } = hold;
  const release = `stallkeeper holds release ${id} --note TEXT`;
  switch (cause) {
    case 'paused':
      return `To go on billing: ${release}`;
    case 'over_limit':
    case 'spike': {
      const range = `--from ${hour} --to ${isoTime(Date.parse(hour ?? hold.since) + HOUR)}`;
      const usage = `--customer ${shellWord(holdersOf(hold))} --dimension ${dimension} ${range}`;
      return `To bill it: ${release}\nTo void the whole hour: stallkeeper usage void ${usage} --note TEXT`;
    }
    case 'entitlement_unknown':
      return `To state it: stallkeeper subscriptions entitlements ${subscription} NAME=UNITS --from TIME --note TEXT`;
    case 'not_configured':
      return `Put ${dimension} back into the configuration and deploy, or void its events with: stallkeeper usage void`;
    case 'paid_term_awaited':
      return 'It is billed when the trial turns paid. To let it go, void its events with: stallkeeper usage void';
  }
}

export interface Timer {
  at: number;
  agreementId: string;
  does: 'start' | 'convert' | 'remind' | 'expire' | 'tell-ended' | 'tell-deprovisioned' | 'close';
}

/** What is still to happen to agreements. Timers of one moment go off in the order in which they were set. */
export class Timers {
  /** Soonest first. */
  readonly pending: Timer[];

  constructor(pending: Timer[]) {
    this.pending = pending;
  }

  set(does: Timer['does'], agreementId: string, at: number): void {
    const place = this.pending.findLastIndex((timer): boolean => timer.at <= at) + 1;
    this.pending.splice(place, 0, { at, agreementId, does });
  }

  takeDue(now: number): Timer | undefined {
    const [next] = this.pending;
    return next && next.at <= now ? this.pending.shift() : undefined;
  }
}

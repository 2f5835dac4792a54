import { change, type StorePorts } from './change.ts';

interface Lease {
  readonly holder: string;
  readonly until: number;
}

/**
 * Runs `work` unless another run holds the lease, which keeps two runs from sharing one quota.
 * Nothing may depend on it for correctness: a holder can outlive it.
 */
export async function withLease<Result>(
  ports: StorePorts,
  name: string,
  durationMs: number,
  work: () => Promise<Result>,
): Promise<Result | 'held'> {
  const key = { pk: `lease#${name}`, sk: 'lease' };
  const holder = ports.chance.token(9);
  const now = ports.clock.now();
  const taken = await change<Lease>(ports, key, (lease) =>
    lease && lease.until > now ? undefined : { data: { holder, until: now + durationMs } },
  );
  if (taken?.data.holder !== holder) return 'held';
  try {
    return await work();
  } finally {
    const release = (lease?: Lease): { data: Lease } | undefined =>
      lease?.holder === holder ? { data: { holder, until: 0 } } : undefined;
    await change(ports, key, release, taken);
  }
}

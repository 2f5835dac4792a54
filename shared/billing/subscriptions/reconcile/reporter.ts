import type { ReconcilePorts } from './ports.ts';

export function reporter(
  { log, metrics }: ReconcilePorts,
  fields: Record<string, string>,
): (error: unknown) => void {
  return (error) => {
    log.error('Reconciliation failed, and will be tried again.', { ...fields, error });
    metrics.count('ReconciliationsFailed');
  };
}

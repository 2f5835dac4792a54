import { readFileSync } from 'node:fs';
import { cli, scratchFolder, serve } from '../support.ts';

export function line(customer, dimension, billed, pending = 0, unbillable = 0) {
  const figures = {
    accepted: billed + pending + unbillable,
    billed,
    pending,
    covered: 0,
    unconfirmed: 0,
    unbillable,
  };
  const reason = { state: 'pending', reason: 'not_sealed', explanation: 'Its hour is still open.' };
  return {
    subscription: 's',
    product: 'acme',
    customer,
    accountId: '012345678901',
    dimension,
    ...Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, String(value)])),
    reasons: pending ? [{ ...reason, quantity: String(pending) }] : [],
  };
}

const earned = (day, customer, currency, amount, more) => ({
  ...{ day, kind: 'usage', product: 'acme', dimension: 'requests', customer, quantity: '40', currency },
  ...{ amount, pending: currency && '0', credit: currency && '0', refunded: currency && '0', ...more },
});
const REVENUE = [
  earned('2026-11-30', 'tenant-1', 'USD', '900'),
  earned('2026-12-01', 'tenant-1', 'USD', '0.1'),
  earned('2026-12-01', 'tenant-2', 'USD', '999.9', { credit: '12.345' }),
  earned('2026-12-03', 'tenant-2', 'USD', '250', { pending: '3' }),
  earned('2026-12-03', 'tenant-1', 'USD', '12000', { kind: 'contract', dimension: null, quantity: null }),
  earned('2026-12-31', 'tenant-3', 'JPY', '500'),
  earned('2026-12-09', 'tenant-4', null, null),
];

export async function report(items, ...flags) {
  const others = { '/v1/revenue': items.length > 0 ? REVENUE : [], '/v1/records': [] };
  const { url, requests } = await serve(({ path, query }) => [
    200,
    path in others
      ? { items: others[path] }
      : query.has('cursor')
        ? { items: items.slice(1) }
        : { items: items.slice(0, 1), cursor: 'next' },
  ]);
  const args = ['report', '--month', '2026-12', '--out', scratchFolder(), '--url', url, '--json', ...flags];
  const { files } = (await cli(args)).json;
  return {
    query: requests[0].query,
    csv: readFileSync(files.csv, 'utf8'),
    html: readFileSync(files.html, 'utf8'),
  };
}

import { expect } from 'vitest';
import { startSandbox } from '../../sandbox/index.ts';

export const START = '2026-12-18T10:00:00Z';
export const SIGNUP_URL = 'https://app.example.com/aws/signup?plan=a%20b';

const dimensions = { requests: { per: 1000 }, storage_gb: {}, seats: { aggregate: 'max' } };
const product = (name, settings) => ({
  name,
  productCode: `code-${name}`,
  productId: `prod-${name}`,
  signupUrl: SIGNUP_URL,
  tagKeys: ['team'],
  dimensions,
  ...settings,
});

/** One configuration for all end-to-end tests, since each new one costs a synthesis. */
export const CONFIG = {
  refunds: { maxAmount: 1000 },
  products: [
    product('acme', {}),
    product('form', { signupUrl: undefined, reportIdleHours: false }),
    product('byaccount', { identity: 'account', reportIdleHours: false }),
    product('legacy', { identity: 'customer-identifier', legacySns: true, reportIdleHours: false }),
    product('exact', { quantities: 'decimal', lateUsage: 'drop', reportIdleHours: false }),
    product('contract', {
      reportIdleHours: false,
      dimensions: { calls: { overageOf: 'call_pack' }, seats: { aggregate: 'max', overageOf: 'seat_pack' } },
    }),
  ],
};

/** A sandbox with a stopped clock, and the calls that a seller and a buyer make. */
export async function openShop(options = {}) {
  const logs = [];
  const sandbox = await startSandbox({
    config: CONFIG,
    now: START,
    onLog: ({ line }) => logs.push(line),
    ...options,
  });

  async function request(path, init) {
    const response = await fetch(sandbox.url + path, { redirect: 'manual', ...init });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }
  const post = (path, body = {}) =>
    request(path, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  async function ok(answer) {
    const { status, body } = await answer;
    expect(status, JSON.stringify(body)).toBeLessThan(300);
    return body;
  }
  const register = (token, fields = {}) =>
    request('/register', {
      method: 'POST',
      body: new URLSearchParams({ 'x-amzn-marketplace-token': token, ...fields }),
    });

  return {
    ...sandbox,
    logs,
    request,
    post,
    register,
    get: (path) => ok(request(path)),
    control: (name, body) => ok(post(`/sandbox/${name}`, body)),
    advance: (minutes, more = {}) => ok(post('/sandbox/advance', { minutes, ...more })),
    usage: (...events) => post('/v1/usage', { events }),
    /** Buys, registers and claims. */
    async onboard(customer, order = {}) {
      const purchase = await ok(post('/sandbox/purchases', { product: 'acme', ...order }));
      const { headers } = await register(purchase.token);
      const code = new URL(headers.get('location')).searchParams.get('registration');
      return {
        ...purchase,
        code,
        subscription: await ok(post(`/v1/registrations/${code}/claim`, { customer })),
      };
    },
    /** What the simulated AWS accepted, zeros left out. */
    async billed(accountId) {
      const { items } = await ok(request('/sandbox/bill'));
      return items.filter(
        (item) => item.quantity !== '0' && item.accountId === (accountId ?? item.accountId),
      );
    },
    /** Every AWS call is checked against the caller's synthesized role, and a missing grant fails the test. */
    async stop() {
      await sandbox.stop();
      expect(sandbox.denied).toEqual([]);
    },
  };
}

import { acme, Backend } from '../../support/backend.ts';

/** A backend with one registered buyer, `tenant`. */
export async function withTenant(settings = {}, { order, shared, ...options } = {}) {
  const backend = new Backend({ config: acme(settings, shared), ...options });
  return { backend, purchase: await backend.onboard('tenant', order) };
}

export const at = (time, day = 18) => `2026-12-${day}T${time}:00Z`;

/** The bill as lines of "hour quantity". */
export const lines = (backend) =>
  backend.billed().map(({ hour, quantity }) => `${hour.slice(11, 16)} ${quantity}`);

/** The first summary line, without its zeros, and with reasons by name. */
export async function figures(backend, query) {
  const [line] = await backend.summary(query);
  const states = [
    'accepted',
    'billed',
    'pending',
    'covered',
    'unconfirmed',
    'unbillable',
    'voided',
    'credit',
    'refunded',
  ];
  const shown = states.filter((state) => line[state] !== '0').map((state) => [state, line[state]]);
  const why = line.reasons.map(({ reason }) => reason).sort();
  return { ...Object.fromEntries(shown), ...(why.length > 0 && { why }) };
}

export const awsError = (name, httpStatusCode = 400) =>
  Object.assign(new Error(name), { name, $metadata: { httpStatusCode } });

/** Comes between the sender and BatchMeterUsage only. */
export const onMetering = (answer) => (name, proceed, input) =>
  name === 'BatchMeterUsage' ? answer(input, proceed) : proceed();

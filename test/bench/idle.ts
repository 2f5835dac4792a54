import { dispatch } from '../../shared/billing/metering/seal/dispatch.ts';
import { send } from '../../shared/billing/metering/send/send.ts';
import { row, same } from './rows.ts';
import { assertBilled, sellerWith, useOnce } from './seller.ts';

const CUSTOMERS = 50;

export async function idleFlush() {
  const seller = await sellerWith(CUSTOMERS);
  const { backend } = seller;
  await backend.advance(25);
  const callsAfter = async (hours) => {
    for (let hour = 0; hour < hours; hour++) {
      await useOnce(seller);
      await backend.advance(60);
    }
    const before = backend.dynamo.calls;
    await backend.run(dispatch);
    await backend.deliver();
    await backend.run(send);
    return backend.dynamo.calls - before;
  };
  const early = await callsAfter(5);
  const late = await callsAfter(45);
  assertBilled(backend, 50 * CUSTOMERS);
  return [row('Flush with nothing due, 10x the history', 'store calls', late, early, same)];
}

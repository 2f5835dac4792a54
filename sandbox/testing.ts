/** `stallkeeper/testing` */
import { readConfigFile } from '../shared/runtime/config/file.ts';
import { type SandboxOptions, startSandbox as start } from './index.ts';
import { TestSandbox } from './test-sandbox.ts';

export type { FaultSettings } from './faults.ts';
export type { Bill, BillItem, BillTotal } from './marketplace/bill.ts';
export type { PurchaseWithToken as Purchase } from './marketplace/buyer.ts';
export type { Order } from './marketplace/orders.ts';
export { SandboxError } from './runner/errors.ts';
export type { SentMessage } from './runner/inboxes.ts';
export type { LogEntry } from './runner/log.ts';
export type { Registration } from './test-sandbox.ts';
export type { TestSandbox };

export interface TestSandboxOptions extends Omit<SandboxOptions, 'config'> {
  /** A configuration, or the path of its file. Without it, the sample product `acme`. */
  config?: SandboxOptions['config'] | string;
}

/** Runs the whole backend on a free loopback port, against a simulated AWS. Call `stop()` when done. */
export async function startSandbox({ config, ...options }: TestSandboxOptions = {}): Promise<TestSandbox> {
  const given = typeof config === 'string' ? await readConfigFile(config) : config;
  return new TestSandbox(await start({ ...options, config: given }));
}

import type { Faults } from '../faults.ts';
import type { Allocation } from '../marketplace/usage-request.ts';
import type { World } from '../service.ts';

export const PLATFORMS = ['ecs', 'eks', 'fargate', 'ec2', 'agentcore'] as const;
export const SPELLINGS = ['camelCase', 'PascalCase'] as const;

/** The buyer and the place where its workloads run. */
export interface Settings {
  entitled: boolean;
  platform: (typeof PLATFORMS)[number];
  region: string;
  /** How the JWT names its claims. AWS's documents show both. */
  claims: (typeof SPELLINGS)[number];
  registerUsageDisabled: boolean;
}

export interface Product {
  productCode: string;
  dimensions: string[];
}

export interface SigningKey {
  publicKey: string;
  privateKey: string;
  rotatedAt?: number;
}

interface Registration {
  instance: string;
  productCode: string;
  registeredAt: string;
}

export interface MeteringRecord {
  meteringRecordId: string;
  instance: string;
  productCode: string;
  dimension: string;
  /** Rounded down to the hour, except on AgentCore. */
  timestamp: string;
  quantity: number;
  allocations: Allocation[];
  clientToken?: string;
}

export interface State {
  version: 1;
  settings: Settings;
  /** Those added by a control. */
  products: Product[];
  /** Version 1 comes first. */
  keys: SigningKey[];
  registrations: Registration[];
  records: MeteringRecord[];
}

export interface Context {
  world: World;
  faults: Faults;
  state: State;
  configured: readonly Product[];
}

/** Who signed a call, and for which Region. An access key stands for one instance, task or pod. */
export interface Caller {
  instance: string;
  region: string;
}

export function restore(saved: unknown): State {
  if (saved === undefined || saved === null) {
    const settings: Settings = {
      entitled: true,
      platform: 'ecs',
      region: 'us-east-1',
      claims: 'camelCase',
      registerUsageDisabled: false,
    };
    return { version: 1, settings, products: [], keys: [], registrations: [], records: [] };
  }
  if ((saved as Partial<State>).version === 1) return structuredClone(saved) as State;
  throw new Error(
    'The saved container metering has an unknown format. Upgrade, or use an empty data folder.',
  );
}

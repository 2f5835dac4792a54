import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from './schema.ts';

/** The configuration lies beside each bundle, since Lambda's environment holds only 4 KB. */
export const DEPLOYED_CONFIG_FILE = 'config.json';

/** A sign-up URL that is known only at deployment comes through the environment instead. */
export function signupUrlVariable(productIndex: number): string {
  return `SIGNUP_URL_${productIndex}`;
}

/** Set only in the stacks that a sandbox runs. */
export const SANDBOX_VARIABLE = 'STALLKEEPER_SANDBOX';

export function requiredVariable(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The environment variable ${name} is not set.`);
  return value;
}

/** It was checked at synthesis, so functions need not load the schema. */
export function deployedConfig(): Config {
  const path = join(requiredVariable('LAMBDA_TASK_ROOT'), DEPLOYED_CONFIG_FILE);
  const config: Config = JSON.parse(readFileSync(path, 'utf8'));
  const products = config.products.map((product, index) => ({
    ...product,
    signupUrl: process.env[signupUrlVariable(index)] ?? product.signupUrl,
  }));
  return { ...config, products };
}

import * as z from 'zod/mini';
import { parseControlBody } from '../marketplace/control-input.ts';
import { type Control, HttpError } from '../service.ts';
import { keysOf, rotateKey } from './keys.ts';
import { type Context, PLATFORMS, type Product, type Settings, SPELLINGS, type State } from './state.ts';

const REGION = 'must be a Region, such as "eu-west-1"';
const CODE = 'must be a product code, without spaces';
const flag = z.boolean('must be true or false');

const settingsSchema = z.partial(
  z.strictObject({
    entitled: flag,
    platform: z.enum(PLATFORMS, `must be one of ${PLATFORMS.join(', ')}`),
    region: z.string(REGION).check(z.regex(/^[a-z]+(-[a-z]+)+-\d+$/, REGION)),
    claims: z.enum(SPELLINGS, `must be one of ${SPELLINGS.join(', ')}`),
    registerUsageDisabled: flag,
  }),
);
const productSchema = z.strictObject({
  productCode: z.string(CODE).check(z.regex(/^[-\w/=:.@]{1,255}$/, CODE)),
  dimensions: z._default(z.array(z.string("must be a dimension's key"), 'must be a list of keys'), []),
});

interface PublicKey {
  publicKey: string;
  publicKeyVersion: number;
  rotatedAt: string | null;
}

interface Bill extends Pick<State, 'registrations' | 'records'> {
  /** Billed units, by product code and dimension. */
  totals: Record<string, Record<string, number>>;
}

export function containerControls({ state, world }: Context): Control[] {
  const path = '/sandbox/container';
  return [
    { method: 'GET', path, handle: (): Settings => state.settings },
    {
      method: 'POST',
      path,
      handle: ({ body }): Settings => Object.assign(state.settings, parseControlBody(settingsSchema, body)),
    },
    {
      method: 'POST',
      path: `${path}/products`,
      handle({ body }): Product {
        const product = parseControlBody(productSchema, body);
        const others = state.products.filter(
          ({ productCode }): boolean => productCode !== product.productCode,
        );
        state.products = [...others, product];
        return product;
      },
    },
    {
      method: 'GET',
      path: `${path}/public-key`,
      handle: ({ query }): PublicKey => publicKey(state, query.get('version')),
    },
    {
      method: 'POST',
      path: `${path}/rotate-key`,
      handle(): PublicKey {
        rotateKey(state, world.now());
        return publicKey(state, null);
      },
    },
    { method: 'GET', path: `${path}/books`, handle: (): Bill => billOf(state) },
  ];
}

function publicKey(state: State, version: string | null): PublicKey {
  const keys = keysOf(state);
  const publicKeyVersion = Number(version ?? keys.length);
  const key = keys[publicKeyVersion - 1];
  if (!key) throw new HttpError(404, 'key_not_found', `version must be from 1 to ${keys.length}.`);
  const rotatedAt = key.rotatedAt === undefined ? null : new Date(key.rotatedAt).toISOString();
  return { publicKey: key.publicKey, publicKeyVersion, rotatedAt };
}

function billOf({ registrations, records }: State): Bill {
  const totals = new Map<string, Map<string, number>>();
  for (const { productCode, dimension, quantity } of records) {
    const product = totals.get(productCode) ?? new Map<string, number>();
    totals.set(productCode, product.set(dimension, (product.get(dimension) ?? 0) + quantity));
  }
  const byProduct = [...totals].map(([code, product]) => [code, Object.fromEntries(product)]);
  return { registrations, records, totals: Object.fromEntries(byProduct) };
}

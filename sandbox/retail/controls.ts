import * as z from 'zod/mini';
import { parseControlBody } from '../marketplace/control-input.ts';
import { type Control, HttpError, type World } from '../service.ts';
import { attributesSchema, type Patch } from './attributes.ts';
import type { Listings } from './listings.ts';
import type { Login } from './login.ts';
import type { Listing, Shelf } from './shelf.ts';

const text = z.string('must be text');
const flag = z.boolean('must be true or false');
const seconds = z.number('must be a number of seconds').check(z.gte(0, 'must be zero or more'));
const listing = { marketplace: text, sku: text };

const settings = z.partial(
  z.strictObject({
    processingSeconds: seconds,
    notificationSeconds: seconds,
    dropSubmissions: flag,
    replaceKeepsOfferFields: flag,
    callsPerSecond: z.number('must be a number').check(z.gt(0, 'must be above zero')),
  }),
);
const sale = z.strictObject({
  ...listing,
  quantity: z.int('must be whole').check(z.gt(0, 'must be above zero')),
});
const edit = z.strictObject({ ...listing, attributes: attributesSchema });
const rotation = z.strictObject({ updateSecrets: z._default(flag, true) });
const issue = z.strictObject({
  ...listing,
  attribute: text,
  code: z._default(text, '18320'),
  message: z._default(text, 'The listing does not meet a requirement.'),
  severity: z._default(z.enum(['ERROR', 'WARNING', 'INFO'], 'must be ERROR, WARNING or INFO'), 'ERROR'),
  enforcement: z.optional(text),
});

export function retailControls(world: World, shelf: Shelf, login: Login, listings: Listings): Control[] {
  const overview = (): unknown => {
    shelf.settle();
    const { state } = shelf;
    return {
      settings: state.settings,
      listings: state.listings.map(({ store, ...rest }) => ({ marketplace: store.country, ...rest })),
      submissions: state.received,
      throttled: listings.throttled,
    };
  };
  const post = <Schema extends z.ZodMiniObject>(
    name: string,
    schema: Schema,
    act: (input: z.infer<Schema>) => unknown,
  ): Control => ({
    method: 'POST',
    path: `/sandbox/retail/${name}`,
    handle({ body }): unknown {
      shelf.settle();
      act(parseControlBody(schema, body));
      return overview();
    },
  });
  return [
    { method: 'GET', path: '/sandbox/retail', handle: overview },
    post('settings', settings, (changes) => Object.assign(shelf.state.settings, changes)),
    post('rotations', rotation, ({ updateSecrets }) => login.rotate(updateSecrets)),
    post('sales', sale, (input) => sell(named(shelf, input), input.quantity)),
    post('edits', edit, (input) => {
      const target = named(shelf, input);
      const patches = Object.entries(input.attributes).map(
        ([name, value]): Patch => ({ op: 'replace', path: `/attributes/${name}`, value }),
      );
      shelf.process(target, { method: 'PATCH', productType: target.productType, patches }, world.now());
    }),
    post('issues', issue, (input) => {
      raise(named(shelf, input), input);
      shelf.notify(named(shelf, input), 'LISTINGS_ITEM_ISSUES_CHANGE', world.now());
    }),
  ];
}

function named(shelf: Shelf, { marketplace, sku }: { marketplace: string; sku: string }): Listing {
  const found = shelf.state.listings.find((it) => it.store.country === marketplace && it.sku === sku);
  if (found) return found;
  throw new HttpError(404, 'entity_not_found', `There is no SKU ${sku} in ${marketplace}. Publish it first.`);
}

function sell({ stock }: Listing, quantity: number): void {
  const left = stock.DEFAULT ?? 0;
  if (left < quantity) throw new HttpError(409, 'out_of_stock', `Only ${left} are in stock.`);
  stock.DEFAULT = left - quantity;
}

function raise(
  target: Listing,
  { attribute, code, message, severity, enforcement }: z.infer<typeof issue>,
): void {
  const enforcements = enforcement
    ? { actions: [{ action: enforcement }], exemption: { status: 'NOT_EXEMPT' } }
    : undefined;
  const others = target.issues.filter((it) => it.code !== code || !it.attributeNames.includes(attribute));
  target.issues = [
    ...others,
    { code, message, severity, attributeNames: [attribute], categories: [], enforcements },
  ];
}

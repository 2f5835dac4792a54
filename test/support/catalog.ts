import * as sdk from '@aws-sdk/client-marketplace-catalog';
import { AwsError, LostReply } from '../../sandbox/aws-json.ts';
import { createCatalog } from '../../sandbox/catalog/index.ts';
import { connectionReset } from './memory-aws.ts';

export const SAMPLE_PRODUCT = {
  name: 'acme',
  productCode: 'examplecode0000000000acme',
  productId: 'prod-exampleacme01',
  identity: 'license',
  legacySns: false,
  dimensions: { requests: {}, storage_gb: {}, seats: {} },
};

/** The SDK drops nulls, except inside a document. */
function withoutNulls(value) {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== 'object') return value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, member]) => member !== null)
      .map(([key, member]) => [key, key === 'DetailsDocument' ? member : withoutNulls(member)]),
  );
}

const overTheWire = (value) => withoutNulls(JSON.parse(JSON.stringify(value)));

/**
 * The simulated Catalog, and a client that takes the SDK's commands without HTTP. Sets move on with every
 * call; `catalog.tick()` does so without one, and sends the events through `world.putEvent`.
 */
export function catalogInMemory(world, faults, products = [SAMPLE_PRODUCT], buyer = undefined) {
  const catalog = createCatalog({ world, faults, products, buyer });
  const client = {
    async send({ constructor: { name }, input }) {
      const call = catalog[name[0].toLowerCase() + name.slice(1, -'Command'.length)];
      try {
        return { ...overTheWire(call(overTheWire(input))), $metadata: { httpStatusCode: 200 } };
      } catch (error) {
        if (error instanceof LostReply) throw connectionReset();
        if (!(error instanceof AwsError)) throw error;
        const { message, status } = error;
        const Exception = Reflect.get(sdk, error.name);
        throw new Exception({ message, Message: message, $metadata: { httpStatusCode: status } });
      }
    },
  };
  return { catalog, client };
}

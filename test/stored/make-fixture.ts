/**
 * Writes a new fixture: `node test/stored/make-fixture.ts FILE`, then `npm run format`.
 * It never overwrites one, since an old fixture stands for tables that are in use.
 */
import { writeFileSync } from 'node:fs';
import { playHistory } from './history.ts';

const [file] = process.argv.slice(2);
if (!file) throw new Error('Name the file to write.');

const { shop, code, token } = await playHistory();
const fixture = {
  now: new Date(shop.clock.now()).toISOString(),
  code,
  token,
  items: shop.dynamo
    .items()
    .map((item) => (item.data.B ? { ...item, data: { B: item.data.B.toString('base64') } } : item)),
  // The simulated services' own state, against which the unfinished work goes on.
  marketplace: shop.marketplace.snapshot(),
  catalog: shop.catalog.snapshot(),
  retail: shop.retail.snapshot(),
};
writeFileSync(file, JSON.stringify(fixture), { flag: 'wx' });

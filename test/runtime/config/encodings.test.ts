import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { readConfigFile } from '../../../shared/runtime/config/file.ts';
import { fileWith } from '../../cli/support.ts';

const read = (content) => readConfigFile(fileWith('config.yaml', content));

test('a code keeps its zeros without quotes, and a number can be spelled any way', async () => {
  const { products } = await read(
    'products: [{ name: a, productCode: 0012, dimensions: { x: { per: 1e3 } } }]',
  );
  expect(products[0]).toMatchObject({ productCode: '0012', dimensions: { x: { per: 1000 } } });
});

test('a stray byte in a UTF-8 configuration is refused at its line', async () => {
  const bytes = Buffer.concat([
    Buffer.from('products:\n  - name: Café\n    productCode: '),
    Buffer.from([0xe9]),
  ]);
  await expect(read(bytes)).rejects.toThrow(/mixes UTF-8 with another encoding at line 3/);
});

test.each([
  ['windows-1251', 'Аналитика'],
  ['windows-1250', 'Łódź'],
  // Its second byte is a backslash, which would swallow the closing quote.
  ['shift_jis', '分析表'],
])('a configuration in %s is refused for its encoding', async (encoding, name) => {
  const bytes = iconv.encode(`{ "products": [\n{ "name": "${name}", "productCode": "a" }] }`, encoding);
  await expect(read(bytes)).rejects.toThrow(
    /not UTF-8 at line 2.*Windows-1251 or Shift-JIS.*Save it as UTF-8/,
  );
});

test('a comment can be in any encoding', async () => {
  const text = '#Продукты\nproducts: [{ name: a, productCode: a }] # главный';
  expect((await read(iconv.encode(text, 'windows-1251'))).products[0].name).toBe('a');
});

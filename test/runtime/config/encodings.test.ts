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

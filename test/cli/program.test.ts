import { expect, it } from 'vitest';
import { cli, serve } from './support.ts';

it("takes the deployment's options before the command too", async () => {
  const { url, requests } = await serve(() => [200, { items: [] }]);
  expect(await cli(['--url', url, '--json', '--region=us-east-1', 'holds', 'list'])).toMatchObject({
    code: 0,
    json: { items: [] },
  });
  expect(requests.map(({ path }) => path)).toEqual(['/v1/holds']);
});

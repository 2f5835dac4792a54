import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { SlowFirst } from './test/support/slow-first.ts';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These need Chromium, and `npm run test:browser` runs them.
    exclude: ['test/browser/**'],
    // Node loads the sources itself, as it does for a user, and each worker loads them once for all its files.
    experimental: { viteModuleRunner: false, nodeLoader: false },
    isolate: false,
    setupFiles: [join(import.meta.dirname, 'test', 'support', 'fresh-file.ts')],
    sequence: { sequencer: SlowFirst },
    testTimeout: 90_000,
    hookTimeout: 90_000,
    // One more than CI has cores, since tests of the sandbox also wait for paced calls and polls.
    maxWorkers: 3,
    env: {
      // A client that forgets its endpoint must fail on loopback, not reach AWS with the developer's keys.
      AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
      AWS_REGION: 'us-east-1',
      AWS_ACCESS_KEY_ID: 'test',
      AWS_SECRET_ACCESS_KEY: 'test',
      AWS_EC2_METADATA_DISABLED: 'true',
      // For the commands that tests start, each of which would strip the types from every module again.
      NODE_COMPILE_CACHE: join(import.meta.dirname, 'node_modules', '.cache', 'compiled'),
    },
  },
});

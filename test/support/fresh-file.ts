/**
 * Runs before each test file. Files share a worker, so that it loads the SDKs once, which saves about a second a
 * file. The project's own modules, and whatever a file stubs, do not carry over.
 */
import { afterAll, vi } from 'vitest';

vi.resetModules();

afterAll(() => {
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

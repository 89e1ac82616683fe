import { configDefaults, defineConfig } from 'vitest/config';
import { integrationTests } from './build/platform-limits.js';

export default defineConfig({
  test: {
    include: ['{electron,renderer,shared,e2e,build}/**/*.test.{ts,js}'],
    exclude: [...configDefaults.exclude, ...(integrationTests.canRun ? [] : ['e2e/**'])],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 25 } },
    maxWorkers: 2,
  },
});

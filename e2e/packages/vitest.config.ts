import { defineConfig } from 'vitest/config';

// Named *.check.ts to stay out of `npm test`: these take minutes and need the npm registry.
export default defineConfig({
  test: {
    include: ['e2e/packages/*.check.ts'],
    reporters: 'verbose',
    fileParallelism: false,
    testTimeout: 600_000,
    hookTimeout: 600_000,
    expect: { poll: { timeout: 30_000, interval: 100 } },
  },
});

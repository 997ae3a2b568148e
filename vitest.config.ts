import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['packages/*/src/**/*.test.ts', 'test/**/*.test.ts'],
    // Most tests start real processes and compilers, on machines that may be busy.
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});

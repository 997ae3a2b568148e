import { availableParallelism } from 'node:os';
import { configDefaults, defineConfig } from 'vitest/config';

/** Tests that install heavy peers. `npm run test:hosts` runs these, and `npm test` the rest. */
const HOST_TESTS = '**/*.hosts.test.ts';

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'hosts' ? [`test/${HOST_TESTS}`] : ['packages/*/src/**/*.test.ts', 'test/**/*.test.ts'],
    exclude: [...configDefaults.exclude, ...(mode === 'hosts' ? [] : [HOST_TESTS])],
    // Workers mostly wait for the processes that they start, so the default of one fewer than the cores wastes one.
    maxWorkers: Math.min(8, availableParallelism() + 1),
    maxConcurrency: 2,
    // Most tests start real processes and compilers, on machines that may be busy.
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
}));

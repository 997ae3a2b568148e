import { availableParallelism } from 'node:os';
import { configDefaults, defineConfig } from 'vitest/config';

/** Tests that install heavy peers. `npm run test:hosts` runs these, and `npm test` the rest. */
const HOST_TESTS = '**/*.hosts.test.ts';

const UNIT_TESTS = 'packages/*/src/**/*.test.ts';
const BY_MODE: Record<string, string[]> = { hosts: [`test/${HOST_TESTS}`], unit: [UNIT_TESTS] };

export default defineConfig(({ mode }) => ({
  test: {
    include: BY_MODE[mode] ?? [UNIT_TESTS, 'test/**/*.test.ts'],
    exclude: [...configDefaults.exclude, ...(mode === 'hosts' ? [] : [HOST_TESTS])],
    // Workers mostly wait for the processes that they start, so the default of one fewer than the cores wastes one.
    maxWorkers: Math.min(8, availableParallelism() + 1),
    maxConcurrency: 2,
    // Unit tests leave no state behind, and loading the sources once halves their time.
    isolate: mode !== 'unit',
    // Most tests start real processes and compilers, on machines that may be busy.
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
}));

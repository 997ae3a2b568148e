import { join } from 'node:path';
import { loadSettings } from '@kronicler/config';
import { parseSync } from '@kronicler/transform/analyse/lazy-parser';
import { expect, test, vi } from 'vitest';
import { createPlanner } from './planner.ts';

vi.mock('@kronicler/transform/analyse/lazy-parser', async (original) => {
  const parser = await original();
  return { ...parser, parseSync: vi.fn(parser.parseSync) };
});

// It finds the built package, which the sources are not in.
vi.mock('../core/own-package.ts', () => ({ isOwnFile: () => false }));

test('a file is parsed only if it has a marker or a glob matches it', () => {
  const settings = loadSettings({ include: 'src/**' }, { environment: {} });
  const planFor = (file, text) => createPlanner(settings)(join(settings.root, file), text, {});

  expect(planFor('lib/a.ts', 'function f() {}')).toBeUndefined();
  expect(parseSync).not.toHaveBeenCalled();
  expect(planFor('lib/a.ts', '// @capture\nfunction f() {}').sites).toHaveLength(1);
  expect(planFor('src/a.ts', 'function f() {}').sites).toHaveLength(1);
  expect(parseSync).toHaveBeenCalledTimes(2);
});

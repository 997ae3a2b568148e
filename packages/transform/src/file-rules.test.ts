import { loadSettings } from '@kronicler/config';
import { expect, test } from 'vitest';
import { compileRules } from './file-rules.ts';

const rulesFor = (options, path) =>
  compileRules({ ...loadSettings(options, { environment: {} }), root: '/srv/app' })(path);

test.each([
  ['src/**', 'src/a/.b/c.ts', true],
  ['src', 'src/a.ts', true],
  ['./src/', 'src/a.ts', true],
  ['src', 'srcs/a.ts', false],
  ['src\\**\\*.ts', 'src/a/b.ts', true],
  ['/srv/app/src/*', 'src/a.ts', true],
  ['app/(shop)/**', 'app/(shop)/page.tsx', true],
  ['app/[id]/**', 'app/[id]/page.tsx', true],
  ['src/*.(js|ts)', 'src/a.ts', true],
  ['.', 'a.ts', true],
  ['**', '../lib/a.ts', false],
  ['../lib/**', '../lib/a.ts', true],
  [['!src/b.ts', 'src'], 'src/b.ts', false],
])('include %j takes %s: %s', (include, path, included) => {
  expect(rulesFor({ include }, path).included).toBe(included);
});

test('exclude switches a file off, unless a negated glob spares it', () => {
  const options = { include: '**', exclude: ['gen', '!gen/keep.ts'] };
  expect(rulesFor(options, 'gen/a.ts')).toMatchObject({ enabled: false, included: false });
  expect(rulesFor(options, 'gen/keep.ts')).toMatchObject({ enabled: true, included: true });
});

test('node_modules is not even read unless a glob names it', () => {
  expect(rulesFor({ include: '**' }, 'node_modules/a/index.js')).toBeUndefined();
  expect(rulesFor({ include: 'node_modules/b' }, 'node_modules/a/index.js')).toBeUndefined();
  expect(rulesFor({ include: 'node_modules/**' }, 'node_modules/kronicler/dist/runtime.mjs')).toBeUndefined();
  expect(rulesFor({ rules: [{ include: 'node_modules/a' }] }, 'node_modules/a/index.js').included).toBe(true);
});

test.each(['../node_modules/a/index.js', 'node_modules/.pnpm/a@1.0.0/node_modules/a/index.js'])(
  'a dependency at %s keeps its name',
  (path) => {
    expect(rulesFor({ include: 'node_modules/a' }, path)).toMatchObject({
      file: 'node_modules/a/index.js',
      included: true,
    });
  },
);

test('rules select beside include, and later ones outrank earlier ones key by key', () => {
  const rules = rulesFor(
    {
      include: '**',
      functions: 'a',
      excludeFunctions: 'bad',
      settle: true,
      rules: [
        { include: 'src', functions: 'b*', cpu: true, args: 'types' },
        { include: 'src', functions: 'big', args: 'values', settle: false },
        { include: 'lib', memory: true },
      ],
    },
    'src/x.ts',
  );
  expect(['a', 'big', 'bad', 'c'].map(rules.takes)).toEqual([true, true, false, false]);
  expect(rules.optionsFor('big')).toEqual({ cpu: true, args: 'values', settle: false });
  expect(rules.optionsFor('a')).toEqual({ settle: true });
});

import fc from 'fast-check';
import picomatch from 'picomatch';
import { expect, test } from 'vitest';
import { compileGlob } from './glob.ts';

test.each([
  ['src/*.{js,ts}', 'src/a.ts', true],
  ['src/*.{js,ts}', 'src/a.tsx', false],
  ['{a,b{c,d}}.ts', 'bd.ts', true],
  ['*.[jt]s', 'a.js', true],
  ['[a-c]*.ts', 'dog.ts', false],
  ['v[[:digit:]]', 'v2', true],
  ['src/**.ts', 'src/a/b.ts', true],
  ['app/[...slug]/*', 'app/[...slug]/page.tsx', true],
  ['app/[[...slug]]/*', 'app/[[...slug]]/page.tsx', true],
  ['app/[user-id]/*', 'app/[user-id]/page.tsx', true],
  ['app/(shop)/*', 'app/shop/page.tsx', false],
  ['app/@modal/(..)photo/*', 'app/@modal/(..)photo/page.tsx', true],
  ['{a,b}/*', '{a,b}/c.ts', true],
  ['a{b/(c/[d', 'a{b/(c/[d', true],
  [`${'+('.repeat(30)}*${')'.repeat(30)}b`, 'a'.repeat(40), false],
  [`${'{a,a}'.repeat(60)}b`, 'a'.repeat(61), false],
  [`${'!(*).'.repeat(60)}b`, 'a', false],
])('%s on %s is %s wherever it is used', (glob, path, expected) => {
  expect([true, false].map((selectsSources) => compileGlob(glob, { selectsSources })(path))).toEqual([
    expected,
    expected,
  ]);
});

test.each([
  ['**', '../lib/a.ts', false, true],
  ['*/a.ts', '../a.ts', false, true],
  ['app/[id]/page.tsx', 'app/d/page.tsx', true, false],
])('%s on %s is %s among sources and %s among stored files', (glob, path, amongSources, amongStored) => {
  expect(compileGlob(glob, { selectsSources: true })(path)).toBe(amongSources);
  expect(compileGlob(glob)(path)).toBe(amongStored);
});

test('it selects the sources that picomatch does', () => {
  const path = (folders, names) =>
    fc
      .tuple(fc.array(fc.constantFrom(...folders), { maxLength: 2 }), fc.constantFrom(...names))
      .map((parts) => parts.flat().join('/'));
  const folders = ['src', 'srcs', 'lib', '.hid', '[id]', 'd', 'v2'];
  const names = ['a.ts', 'b.js', 'a.test.ts', 'src'];
  const wild = [
    '*',
    '**',
    '{src,lib}',
    '{s*,lib/d}',
    '@(src|v2)',
    '!(src)',
    's?c',
    'v[0-9]',
    'v{1..3}',
    '[^s]*',
    '+([a-z])',
  ];
  const ends = [
    '**',
    '*',
    '*.ts',
    '*.{js,ts}',
    '*.[jt]s',
    '!(*.test).{js,ts}',
    '!(a.ts)',
    'a?(.test).ts',
    'a*(.test).ts',
    '*.(js|ts)',
  ];
  const up = fc.constantFrom('', '', '', '../');
  const from = (paths) => fc.tuple(up, paths).map((parts) => parts.join(''));
  const files = fc.sample(from(path(folders, names)), { seed: 1, numRuns: 100 });
  let taken = 0;
  for (const glob of fc.sample(from(path([...folders, ...wild], [...names, ...ends])), { seed: 2, numRuns: 200 })) {
    const ours = [glob, `${glob}/**`].map((text) => compileGlob(text, { selectsSources: true }));
    const theirs = picomatch([glob, `${glob}/**`], { dot: true });
    const expected = files.filter((file) => theirs(file));
    expect(
      files.filter((file) => ours.some((matches) => matches(file))),
      glob,
    ).toEqual(expected);
    taken += expected.length;
  }
  expect(taken).toBeGreaterThan(300);
});

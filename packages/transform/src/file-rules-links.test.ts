import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { loadSettings } from '@kronicler/config';
import { afterAll, expect, test } from 'vitest';
import { compileRules } from './file-rules.ts';

const top = realpathSync(mkdtempSync(join(tmpdir(), 'kronicler-')));
afterAll(() => rmSync(top, { recursive: true }));
for (const file of ['app/package.json', 'app/lib/a.js', 'app/v2/a.js', 'code/a.js', 'shared/a.js', 'tool/a.js']) {
  mkdirSync(dirname(join(top, file)), { recursive: true });
  writeFileSync(join(top, file), '');
}
for (const [link, target] of Object.entries({
  current: 'app',
  inner: 'app/lib',
  'app/src': 'code',
  'app/api': 'app/v2',
  'app/lib/shared': 'shared',
  'app/lib/loop': 'app/lib',
  'app/lib/up': '.',
  'app/lib/broken': 'nowhere',
  'app/node_modules/tool': 'tool',
})) {
  mkdirSync(dirname(join(top, link)), { recursive: true });
  symlinkSync(join(top, target), join(top, link), 'junction');
}

const rulesFor = (options, path, cwd = 'current') =>
  compileRules(loadSettings(options, { cwd: join(top, cwd), environment: {} }))(join(top, path));

test.each([
  ['lib/**', 'lib/a.js', ['app/lib/a.js', 'current/lib/a.js', 'inner/a.js']],
  [join(top, 'current/lib/**'), 'lib/a.js', ['app/lib/a.js', 'current/lib/a.js']],
  [join(top, 'current'), 'lib/a.js', ['app/lib/a.js']],
  ['src/**', 'src/a.js', ['code/a.js', 'app/src/a.js', 'current/src/a.js']],
  ['**/*.js', 'src/a.js', ['code/a.js', 'current/src/a.js']],
  ['api', 'api/a.js', ['app/v2/a.js', 'app/api/a.js']],
  ['lib', 'lib/shared/a.js', ['shared/a.js', 'app/lib/shared/a.js']],
  ['../shared', '../shared/a.js', ['shared/a.js', 'app/lib/shared/a.js']],
  ['node_modules/tool', 'node_modules/tool/a.js', ['tool/a.js', 'app/node_modules/tool/a.js']],
])('%s takes %s by every path', (include, file, paths) => {
  for (const path of paths) expect(rulesFor({ include }, path)).toMatchObject({ file, included: true });
});

test('a file that no glob takes has one name too', () => {
  for (const path of ['shared/a.js', 'current/lib/shared/a.js']) {
    expect(rulesFor({}, path)).toMatchObject({ file: 'lib/shared/a.js', included: false });
  }
});

test('a file is excluded under any of its names', () => {
  expect(rulesFor({ include: '**', exclude: 'api' }, 'app/v2/a.js').enabled).toBe(false);
  expect(rulesFor({ include: ['**', '!v2'] }, 'app/api/a.js').included).toBe(false);
});

test('the root is found above the folder that a link leads to', () => {
  expect(rulesFor({ include: 'lib' }, 'inner/a.js', 'inner')).toMatchObject({ file: 'lib/a.js', included: true });
});

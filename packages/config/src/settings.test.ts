import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { makeFolder, ROOT, removeFolder } from '../../../test/support/project.ts';
import { ConfigError } from './config-error.ts';
import { LITERAL_OPTIONS } from './options/capture-options.ts';
import { FILE_OPTIONS } from './options/options.ts';
import { loadSettings, splitGlobs } from './settings.ts';

function folder(files) {
  const dir = makeFolder({ 'package.json': '{}', ...files });
  onTestFinished(() => removeFolder(dir));
  return dir;
}

function load({ file, options, environment = {} }) {
  const cwd = folder(file === undefined ? {} : { 'kronicler.config.json': file });
  try {
    return loadSettings(options, { cwd, environment, origin: 'kronicler/vite' });
  } catch (error) {
    expect(error).toBeInstanceOf(ConfigError);
    return error.message.replace(join(cwd, '/'), '');
  }
}

test('with no configuration, only marked functions are captured', () => {
  expect(load({})).toMatchObject({ enabled: true, include: [], exclude: [], anonymous: false, settle: [], rules: [] });
});

describe('rank', () => {
  const file = '{ "include": "file/**", "exclude": ["file.js"], "anonymous": true, "enabled": false }';

  test('options outrank the file, key by key', () => {
    const options = { include: ['options/**'], exclude: undefined, enabled: true };
    expect(load({ file, options })).toMatchObject({
      include: ['options/**'],
      exclude: ['file.js'],
      anonymous: true,
      enabled: true,
    });
  });

  test('the environment outranks both', () => {
    const environment = { KRONICLER_INCLUDE: 'a/**, b/*.{js,ts}', KRONICLER_EXCLUDE: 'c', KRONICLER_ENABLED: 'ON' };
    expect(load({ file, options: { include: 'options/**', enabled: false }, environment })).toMatchObject({
      include: ['a/**', 'b/*.{js,ts}'],
      exclude: ['c'],
      enabled: true,
    });
  });

  test('a blank variable is unset', () => {
    expect(load({ file, environment: { KRONICLER_INCLUDE: ' ' } }).include).toEqual(['file/**']);
  });

  test('excluded functions add up', () => {
    const settings = load({ file: '{ "excludeFunctions": "a" }', options: { excludeFunctions: ['b'] } });
    expect(settings.excludeFunctions).toEqual(['a', 'b']);
  });

  test.each(['false', '0', 'No', 'OFF', '"false"'])('KRONICLER_ENABLED=%s switches it off', (value) => {
    expect(load({ options: { enabled: true }, environment: { KRONICLER_ENABLED: value } }).enabled).toBe(false);
  });
});

describe('the root', () => {
  test('is the nearest folder with a config file or a package.json', () => {
    const dir = folder({ 'app/kronicler.config.json': '{ "include": "x" }', 'app/src/a.js': '', 'lib/b.js': '' });
    const from = (cwd) => loadSettings({}, { cwd: join(dir, cwd), environment: {} });
    expect(from('app/src')).toMatchObject({ root: join(dir, 'app'), include: ['x'] });
    expect(from('lib')).toMatchObject({ root: dir, include: [] });
  });

  test('can be chosen, and must then exist', () => {
    const cwd = folder({ 'a/x': '', 'b/x': '' });
    expect(loadSettings({ root: 'a' }, { cwd, environment: {} }).root).toBe(join(cwd, 'a'));
    expect(loadSettings({ root: 'a' }, { cwd, environment: { KRONICLER_ROOT: 'b' } }).root).toBe(join(cwd, 'b'));
    expect(() => loadSettings({ root: 'c' }, { cwd, environment: {} })).toThrow(/the root .*c does not exist/);
  });
});

test.each([
  [{ includes: ['a'] }, 'unknown option "includes". Did you mean "include"?'],
  [{ ExcludeFunction: 'a' }, 'unknown option "ExcludeFunction". Did you mean "excludeFunctions"?'],
  [{ toString: 1 }, 'unknown option "toString".'],
  [{ dir: 'data' }, 'set KRONICLER_DIR'],
  [{ args: true }, 'It belongs in a rule'],
  [
    { include: [/src/] },
    '"include" must be a non-empty string or a list of them, but is a list that holds the regular',
  ],
  [{ anonymous: 'yes' }, '"anonymous" must be true or false, but is "yes".'],
  ['src/**', 'the options must be an object'],
  [{ rules: { include: 'a' } }, '"rules" must be a list of rules, but is an object.'],
  [{ rules: ['a'] }, 'rules[0]: a rule must be an object'],
  [{ rules: [{ include: 'a' }, { cpu: true }] }, 'rules[1]: a rule needs "include"'],
  [{ rules: [{ include: 'a', eror: true }] }, 'rules[0]: a rule has no option "eror". Did you mean "errors"?'],
  [{ rules: [{ include: 'a', args: 'all' }] }, '"args" must be true, false, "types", "shapes" or "values"'],
  [{ rules: [{ include: 'a', sanitize() {} }] }, 'put it in a preset'],
  [{ rules: [{ include: 'a', name: 'x' }] }, 'with a marker'],
])('the options %o are refused', (options, message) => {
  const error = load({ options });
  expect(error).toMatch(/^kronicler\/vite: /);
  expect(error).toContain(message);
});

describe('the config file', () => {
  const text = '// Größe\n{\n  /* all */ "include": ["src/é/**",],\n  "$schema": "x",\n}\n';

  test.each([
    ['UTF-8', text],
    ['UTF-8 with a byte-order mark and CRLF', `\uFEFF${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(text, 'utf16le').swap16()],
  ])('may hold comments and trailing commas, in %s', (_, file) => {
    expect(load({ file }).include).toEqual(['src/é/**']);
  });

  test.each(['', '// nothing yet\n'])('may be as empty as %j', (file) => {
    expect(load({ file }).include).toEqual([]);
  });

  test.each([
    ['{\n  "exlude": []\n}', ':2:3: unknown option "exlude". Did you mean "exclude"?'],
    ['{ "include": ["a"]\n "exclude": [] }', ':2:2: expected "," or "}", but found'],
    ["{ 'include': [] }", 'JSON needs straight double quotes.'],
    ['{ "include": ["src\\db"] }', ':1:15: this string holds a control character or a lone backslash'],
    ['{ "include": ["src\\new"] }', 'Write paths with "/".'],
    ['{ "include": ["a"', ':1:18: expected "," or "]", but found the end of the file.'],
    ['{ /* open', 'this comment is never closed.'],
    ['{} {}', ':1:4: expected the end of the file'],
    ['["src/**"]', ':1:1: expected an object'],
    ['{ "include": "a", "include": "b" }', '"include" is given twice.'],
    ['{ "rules": [{ "include": "a", "include": "b" }] }', '"include" is given twice.'],
    ['{ "root": ".." }', "The root is this file's folder."],
    ['{ "include": null }', 'but is null.'],
    ['['.repeat(100_000), 'nested more than 64 levels deep.'],
    [Buffer.from('{ "rules": [{ "include": "é" }] }', 'latin1'), 'is not valid UTF-8. Save the file as UTF-8.'],
  ])('is refused with its place (%#)', (file, message) => {
    const error = load({ file });
    expect(error).toMatch(/^kronicler\.config\.json:\d+:\d+: /);
    expect(error).toContain(message);
  });

  test('is refused when it is a folder', () => {
    const cwd = folder({});
    mkdirSync(join(cwd, 'kronicler.config.json'));
    expect(() => loadSettings({}, { cwd })).toThrow('cannot be read: it is not a file.');
  });

  test('has a schema with the same keys', () => {
    const { properties, definitions } = JSON.parse(readFileSync(join(ROOT, 'schema.json'), 'utf8'));
    expect(Object.keys(properties)).toEqual(['$schema', ...Object.keys(FILE_OPTIONS)]);
    const shared = Object.keys(LITERAL_OPTIONS).filter((key) => key !== 'name');
    expect(Object.keys(definitions.rule.properties)).toEqual(['include', 'functions', ...shared]);
  });
});

test('commas inside braces do not split globs', () => {
  expect(splitGlobs('a/{b,{c,d}}/*, e,,f}')).toEqual(['a/{b,{c,d}}/*', 'e', 'f}']);
});

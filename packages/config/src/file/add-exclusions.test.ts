import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { makeFolder, removeFolder } from '../../../../test/support/project.ts';
import { loadSettings } from '../settings.ts';
import { addExcludedFunctions } from './add-exclusions.ts';

const NEXT = { file: 'a.ts', name: 'next' };

function exclude(file, functions = [NEXT]) {
  const cwd = makeFolder(file === undefined ? {} : { 'kronicler.config.json': file });
  onTestFinished(() => removeFolder(cwd));
  const { path, added } = addExcludedFunctions(cwd, functions);
  return { added, bytes: readFileSync(path), excluded: loadSettings({}, { cwd }).excludeFunctions };
}

test.each([
  [undefined, []],
  ['// only a comment', []],
  ['{}', []],
  ['{ "include": "src" // why\n}', []],
  ['{ "excludeFunctions": "old" }', ['old']],
  ['{ "excludeFunctions": ["old", /* end */ ], }', ['old']],
])('adds to %j', (file, before) => {
  expect(exclude(file).excluded).toEqual([...before, 'a.ts#next']);
});

test('keeps comments, indentation, line ends and encoding', () => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  const { bytes } = exclude(utf16('{\n\t"excludeFunctions": [\n\t\t"old" // hot\n\t]\n}\n'));
  expect(bytes).toEqual(utf16('{\n\t"excludeFunctions": [\n\t\t"old", // hot\n\t\t"a.ts#next"\n\t]\n}\n'));
});

test('adds nothing that is excluded already', () => {
  const other = { file: 'a.ts', name: 'peek' };
  expect(exclude('{ "excludeFunctions": ["n*"] }', [NEXT, other, other]).added).toEqual(['a.ts#peek']);
});

test('refuses a file whose bytes it could not write back', () => {
  expect(() => exclude(Buffer.from('// é\n{}', 'latin1'))).toThrow('Save it as UTF-8');
});

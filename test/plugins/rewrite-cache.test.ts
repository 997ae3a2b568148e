/** The loader keeps the rewrite of a large file, and never runs a copy that is stale or damaged. */
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { kr, krJson, makeFolder, makeProject, removeFolder, writeFiles } from '../support/project.ts';

const large = (word) =>
  `// @capture nonsense\nfunction say() { console.log('${word}', new Error().stack.split('\\n')[1].match(/\\d+:\\d+/)[0]); }
function other() {}\nsay(); other();\n// ${'x'.repeat(100_000)}\n`;
const entriesOf = (dir) => {
  const folder = join(dir, 'node_modules/.cache/kronicler/rewrites');
  return readdirSync(folder).map((name) => join(folder, name));
};

test('an entry is used again until the file or the settings change, or it is damaged', async () => {
  const dir = makeProject({ 'app.cjs': large('one') });
  const run = (...flags) => kr(dir, ['run', '--enable-source-maps', ...flags, 'app.cjs']);
  const lastNames = async () =>
    (await krJson(dir, ['stats', '--run', 'last', '--sort', 'name'])).functions.map(({ name }) => name);
  const stamps = () => entriesOf(dir).map((file) => statSync(file).ino);
  try {
    const first = await run();
    expect(first.stdout).toBe('one 2:37\n');
    expect(first.stderr).toContain('no option "nonsense"');
    const written = stamps();
    expect(written).toHaveLength(2);
    expect(await run()).toEqual(first);
    expect(stamps()).toEqual(written);
    expect(await lastNames()).toEqual(['say']);

    const [code] = entriesOf(dir);
    writeFileSync(code, readFileSync(code, 'utf8').replace("'one'", "'bad'"));
    expect(await run()).toEqual(first);

    await run('--include', 'app.cjs');
    expect(await lastNames()).toEqual(['other', 'say']);
    writeFiles(dir, { 'app.cjs': large('two') });
    expect((await run('--include', 'app.cjs')).stdout).toBe('two 2:37\n');
    expect(entriesOf(dir)).toHaveLength(2);
  } finally {
    removeFolder(dir);
  }
});

test('a project with no node_modules is not given one', async () => {
  const dir = makeFolder({ 'package.json': '{}', 'app.cjs': large('one') });
  try {
    expect((await kr(dir, ['run', 'app.cjs'])).stdout).toContain('one');
    expect(existsSync(join(dir, 'node_modules'))).toBe(false);
  } finally {
    removeFolder(dir);
  }
});

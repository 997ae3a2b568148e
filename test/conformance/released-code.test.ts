/** Code that a released plugin emitted prints and records on today's runtime what it did on its own. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeProject, node, ROOT, removeFolder } from '../support/project.ts';
import { splitSections } from './cases.ts';
import { callsOfCase, describeCalls, readCalls } from './recorded-calls.ts';

const BUILT = join(ROOT, 'fixtures/emitted/v1');

test('code of version 1 runs as it did', async () => {
  const names = readdirSync(BUILT);
  const read = (name, file) => readFileSync(join(BUILT, name, file), 'utf8');
  const dir = makeProject(Object.fromEntries(names.map((name) => [`${name}.mjs`, read(name, 'main.mjs')])));
  try {
    const programs = names.map((name) => `${name}=${join(dir, `${name}.mjs`)}`);
    const driver = join(import.meta.dirname, 'driver.cjs');
    const { stdout, stderr } = await node(dir, [driver, 'esm', ...programs], { KRONICLER_SAMPLING: 'off' });
    expect(stderr).toBe('');
    const outputs = splitSections(stdout);
    const calls = await readCalls(join(dir, '.kronicler_data'));
    for (const name of names) {
      const actual = { ...describeCalls(callsOfCase(calls, name)), output: outputs[name] };
      expect(actual, name).toEqual(splitSections(read(name, 'expected.txt')));
    }
  } finally {
    removeFolder(dir);
  }
});

/** Projects for the tests of one compiler. They are removed when the test file ends. */
import { afterAll, expect } from 'vitest';
import { linkCompilers } from './compilers.ts';
import { makeProject, node, removeFolder } from './project.ts';

/** With as few types to read as tsc allows. */
export const TSC_OPTIONS = {
  target: 'es2022',
  module: 'nodenext',
  lib: ['es5'],
  types: [],
  skipLibCheck: true,
  rootDir: 'src',
  outDir: 'dist',
};

const folders = [];
afterAll(() => folders.forEach(removeFolder));

export function compilerProject(sets, files) {
  const dir = makeProject(files);
  folders.push(dir);
  for (const set of sets) linkCompilers(dir, set);
  return dir;
}

export async function succeed(dir, args, env = {}) {
  const result = await node(dir, args, env);
  expect(result.code, result.stdout + result.stderr).toBe(0);
  return result;
}

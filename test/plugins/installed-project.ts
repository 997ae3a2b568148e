import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openStore, stats } from '@kronicler/query';
import { linkPackage, makeFolder, ROOT, removeFolder } from '../support/project.ts';

const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/**
 * A project with a copy of the built package, since bundlers treat a linked one as source. `packages` are linked from
 * the `node_modules` of `from`. It is removed when the test, whose context is given, ends.
 */
export function installedProject({ onTestFinished }, files, packages = [], from = ROOT) {
  const dir = makeFolder({ 'package.json': '{ "name": "app", "type": "module" }', ...files });
  onTestFinished(() => removeFolder(dir));
  for (const name of ['package.json', 'dist', 'swc']) {
    cpSync(join(ROOT, name), join(dir, 'node_modules/kronicler', name), { recursive: true });
  }
  for (const name of Object.keys(dependencies)) linkPackage(dir, name);
  for (const name of packages) linkPackage(dir, name, join(from, 'node_modules', name));
  return dir;
}

/** What the project's store holds, as `{ 'file:line name': calls }`. The store is then emptied. */
export async function takeCalls(dir) {
  const store = openStore(join(dir, '.kronicler_data'));
  try {
    const { functions } = await stats(store);
    return Object.fromEntries(functions.map(({ file, line, name, calls }) => [`${file}:${line} ${name}`, calls]));
  } finally {
    store.close();
    removeFolder(join(dir, '.kronicler_data'));
  }
}

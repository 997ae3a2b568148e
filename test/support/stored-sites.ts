import { join } from 'node:path';
import { openStore, statsNow } from '@kronicler/query';
import { removeFolder } from './project.ts';

/** What a project's store holds, as sorted `file:line name ×calls`. Empties it for the next run. */
export function takeSites(dir) {
  const store = openStore(join(dir, '.kronicler_data'));
  const { functions } = statsNow(store);
  store.close();
  removeFolder(join(dir, '.kronicler_data'));
  return functions.map(({ file, line, name, calls }) => `${file}:${line} ${name} ×${calls}`).sort();
}

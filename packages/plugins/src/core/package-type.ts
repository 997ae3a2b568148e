import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Whether the nearest `package.json` makes a `.js` file at `path` an ES module. */
export function isInModulePackage(path: string): boolean {
  const dir = dirname(path);
  if (dir === path) return false;
  try {
    return JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8').trim()).type === 'module';
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOENT' && isInModulePackage(dir);
  }
}

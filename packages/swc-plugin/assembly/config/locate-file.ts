import { exists } from '../host/system';
import { isAbsolute, resolve } from './paths';

/**
 * The absolute path of the file that a host calls `name`. A relative name starts at the working directory, except in
 * Turbopack, where it starts at a root that a plugin is not told. In a monorepo that root is further up.
 * `workspace` is the likely root, or empty.
 */
export function locateFile(name: string, cwd: string, workspace: string): string {
  const plain = resolve(cwd, name);
  if (isAbsolute(name)) return plain;
  // A name such as apps/shop/src/a.ts leads back into the working directory, where it can be checked.
  for (let end = cwd.lastIndexOf('/'); end >= 0; end = end > 0 ? cwd.lastIndexOf('/', end - 1) : -1) {
    const lead = `${cwd.slice(end + 1)}/`;
    if (name.startsWith(lead) && exists(name.slice(lead.length)) && !exists(name)) {
      return resolve(cwd, name.slice(lead.length));
    }
  }
  return workspace === '' || exists(name) ? plain : resolve(workspace, name);
}

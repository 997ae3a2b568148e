/** Hosts differ in whether they resolve links, so a file's names are worked out from where it really is. */
import { type Dirent, lstatSync, readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';

/** A path in the project, with `/`, that is or leads through a link. */
export interface Link {
  name: string;
  target: string;
}

/** A search for links ends after this many entries, nearest first. */
const MAX_ENTRIES = 20_000;

export class ProjectLinks {
  readonly #root: string;
  readonly #realFolders = new Map<string, string>();
  readonly #found = new Map<string, Link[]>();

  /** `root` holds no link. */
  constructor(root: string) {
    this.#root = root;
  }

  /** Resolves as much of an absolute path as exists. */
  real(path: string): string {
    const parent = dirname(path);
    if (parent === path) return path;
    const place = join(this.realFolder(parent), basename(path));
    try {
      return lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink() ? realpathSync(place) : place;
    } catch {
      // A broken link, or a folder that may not be read.
      return place;
    }
  }

  realFolder(path: string): string {
    const real = this.#realFolders.get(path) ?? this.real(path);
    this.#realFolders.set(path, real);
    return real;
  }

  nameOf(path: string): string {
    return relative(this.#root, path).replaceAll(sep, '/');
  }

  /** The name of a path that leads through the root, by whatever way it gets there. Links below the root are kept. */
  nameAsGiven(path: string): string | undefined {
    const root = this.realFolder(this.#root);
    for (let dir = path; dir !== dirname(dir); dir = dirname(dir)) {
      if (this.realFolder(dirname(dir)) === root) return relative(dirname(dir), path).replaceAll(sep, '/');
    }
    return undefined;
  }

  /** The path of this name, if it leads through a link. */
  at(name: string): Link[] {
    const path = join(this.#root, name);
    const target = this.realFolder(path);
    return target === path ? [] : [{ name, target }];
  }

  /** The links below a folder. Hidden folders and `node_modules` are not entered. */
  below(start: string): Link[] {
    const links = this.#found.get(start) ?? this.#search(start);
    this.#found.set(start, links);
    return links;
  }

  #search(start: string): Link[] {
    const links: Link[] = [];
    const folders = [start];
    const entered = new Set<string>();
    let seen = 0;
    for (const folder of folders) {
      const real = this.realFolder(join(this.#root, folder));
      if (seen > MAX_ENTRIES) break;
      // A link may lead back to a folder above itself.
      if (entered.has(real) || (folder !== start && `${this.#root}${sep}`.startsWith(real + sep))) continue;
      entered.add(real);
      for (const entry of entriesOf(real)) {
        seen++;
        if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
        const name = folder ? `${folder}/${entry.name}` : entry.name;
        if (entry.isSymbolicLink()) links.push(...this.at(name));
        if (entry.isSymbolicLink() || entry.isDirectory()) folders.push(name);
      }
    }
    return links;
  }
}

/** The names that these links give to a real path. */
export function namesThrough(links: Link[], real: string): string[] {
  return links
    .filter(({ target }) => real === target || real.startsWith(target + sep))
    .map(({ name, target }) => name + real.slice(target.length).replaceAll(sep, '/'));
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

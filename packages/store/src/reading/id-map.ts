/** Gives sites and paths their ids in a segment as they are first used, so that it names only what it holds. */
import { withRoom } from '../format/block.ts';
import { Damage } from '../format/bytes.ts';
import type { Dictionary, Path, Site } from '../rows.ts';

export interface DictionarySink {
  addSite(site: Site): number;
  addPath(path: Path): number;
}

export class IdMap {
  readonly #from: Dictionary;
  readonly #to: DictionarySink;
  #sites = new Uint32Array(0);
  #paths = new Uint32Array(0);

  constructor(from: Dictionary, to: DictionarySink) {
    this.#from = from;
    this.#to = to;
  }

  site(id: number): number {
    if (id < this.#sites.length && this.#sites[id] !== 0) return this.#sites[id];
    if (id === 0) return 0;
    const site = this.#from.sites[id];
    if (!site) throw new Damage(`site ${id} is not in the dictionary`);
    this.#sites = withRoom(this.#sites, this.#from.sites.length);
    this.#sites[id] = this.#to.addSite(site);
    return this.#sites[id];
  }

  path(id: number): number {
    if (id < this.#paths.length && this.#paths[id] !== 0) return this.#paths[id];
    const { paths } = this.#from;
    if (id === 0 || !paths[id]) throw new Damage(`path ${id} is not in the dictionary`);
    this.#paths = withRoom(this.#paths, paths.length);
    const missing: number[] = [];
    for (let at = id; at !== 0 && this.#paths[at] === 0; at = paths[at].parent) missing.push(at);
    for (const at of missing.reverse()) {
      const { parent, site, flags } = paths[at];
      this.#paths[at] = this.#to.addPath({ parent: this.#paths[parent], site: this.site(site), flags });
    }
    return this.#paths[id];
  }

  /** Translates a column of paths into `output`. */
  paths(input: Uint32Array, count: number, output: Uint32Array): void {
    let known = this.#paths;
    for (let row = 0; row < count; row++) {
      const id = input[row];
      if (id >= known.length || known[id] === 0) {
        this.path(id);
        known = this.#paths;
      }
      output[row] = known[id];
    }
  }
}

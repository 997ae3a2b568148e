/** Gives the same site, or the same path, one id, whichever segment it comes from. */
import type { Path, Site } from '../rows.ts';
import type { DictionarySink } from './id-map.ts';

const wholeSite = ({ file, name, line, marked }: Site): string => `${line} ${marked} ${file.length} ${file}${name}`;

export class MergedDictionary implements DictionarySink {
  readonly #sink: DictionarySink;
  readonly #keyOf: (site: Site) => string;
  readonly #metAgain: ((id: number, site: Site) => void) | undefined;
  readonly #sites = new Map<string, number>();
  readonly #paths = new Map<string, number>();

  constructor(
    sink: DictionarySink,
    keyOf: (site: Site) => string = wholeSite,
    metAgain?: (id: number, site: Site) => void,
  ) {
    this.#sink = sink;
    this.#keyOf = keyOf;
    this.#metAgain = metAgain;
  }

  addSite(site: Site): number {
    const key = this.#keyOf(site);
    const known = this.#sites.get(key);
    if (known !== undefined) this.#metAgain?.(known, site);
    const id = known ?? this.#sink.addSite(site);
    this.#sites.set(key, id);
    return id;
  }

  addPath(path: Path): number {
    const key = `${path.parent} ${path.site} ${path.flags}`;
    const id = this.#paths.get(key) ?? this.#sink.addPath(path);
    this.#paths.set(key, id);
    return id;
  }
}

/** Turns a segment's ids into the fleet's keys, and sees that the server learns what each key stands for. */

import type { Dictionary, Site } from '@kronicler/store/rows';
import { keyOfFunction, keyOfPath } from '../clickhouse/keys.ts';
import type { Value } from '../clickhouse/native.ts';

const MAX_REMEMBERED = 200_000;

/** The part of an outbox that names are put in. */
interface NameSink {
  add(table: 'functions' | 'paths', record: Record<string, Value>): void;
}

/** What has been put in an outbox, so that it is sent once. Drop it if that outbox fails. */
export class Announced {
  /** Functions with their line, and paths. */
  readonly #keys = new Map<bigint, number>();

  isNew(key: bigint, variant: number): boolean {
    if (this.#keys.get(key) === variant) return false;
    if (this.#keys.size >= MAX_REMEMBERED) this.#keys.clear();
    this.#keys.set(key, variant);
    return true;
  }
}

export class Names {
  readonly dictionary: Dictionary;
  readonly #outbox: NameSink;
  readonly #announced: Announced;
  readonly #sites: bigint[] = [];
  readonly #paths: bigint[] = [0n];

  constructor(dictionary: Dictionary, outbox: NameSink, announced: Announced) {
    this.dictionary = dictionary;
    this.#outbox = outbox;
    this.#announced = announced;
  }

  /** 0 for site 0, under which dropped calls are counted. */
  site(id: number): bigint {
    if (id === 0) return 0n;
    this.#sites[id] ??= this.#announce(this.dictionary.sites[id]);
    return this.#sites[id];
  }

  path(id: number): bigint {
    const { paths } = this.dictionary;
    const unnamed: number[] = [];
    for (let at = id; this.#paths[at] === undefined; at = paths[at].parent) unnamed.push(at);
    for (const at of unnamed.reverse()) {
      const { site, flags } = paths[at];
      const [parent, fn] = [this.#paths[paths[at].parent], this.site(site)];
      const key = keyOfPath(parent, fn, flags);
      if (this.#announced.isNew(key, 0)) this.#outbox.add('paths', { id: key, parent, fn, flags });
      this.#paths[at] = key;
    }
    return this.#paths[id];
  }

  announceAll(): void {
    const { sites, paths } = this.dictionary;
    for (let id = 1; id < sites.length; id++) if (sites[id]) this.site(id);
    for (let id = 1; id < paths.length; id++) if (paths[id]) this.path(id);
  }

  #announce({ file, name, line, marked }: Site): bigint {
    const id = keyOfFunction({ file, name });
    if (this.#announced.isNew(id, line * 2 + Number(marked))) {
      this.#outbox.add('functions', { id, file, name, line, marked: Number(marked) });
    }
    return id;
  }
}

/** What the keys in the server's answers stand for. It is asked once for each, and remembered. */
import type { FunctionLabel } from '@kronicler/query';
import type { Connection } from '../clickhouse/connection.ts';
import { among, inBatches } from '../clickhouse/sql.ts';

export interface PathLink {
  parent: bigint;
  fn: bigint;
  flags: number;
}

const MAX_REMEMBERED = 500_000;
/** A function's line, and whether it is marked, change with a release. */
const LABELS_KEPT_MS = 60_000;
const UNKNOWN: FunctionLabel = { name: '(unknown)', file: '', line: 0, marked: false };

export class Directory {
  readonly #connection: Connection;
  #functions = new Map<bigint, FunctionLabel>();
  #listedMs = 0;
  #paths = new Map<bigint, PathLink>();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async allFunctions(): Promise<Map<bigint, FunctionLabel>> {
    const records = await this.#connection.select<FunctionLabel & { id: bigint }>(
      `SELECT * FROM ${this.#connection.table('functions')} FINAL`,
    );
    this.#listedMs = Date.now();
    this.#functions = new Map(
      records.map(({ id, file, name, line, marked }) => [id, { file, name, line, marked: Boolean(marked) }]),
    );
    return this.#functions;
  }

  /** Returns a function that names any of these. */
  async labels(keys: Iterable<bigint>): Promise<(key: bigint) => FunctionLabel> {
    const isStale = Math.abs(Date.now() - this.#listedMs) > LABELS_KEPT_MS;
    const isLacking = [...keys].some((key) => key !== 0n && (isStale || !this.#functions.has(key)));
    const functions = isLacking ? await this.allFunctions() : this.#functions;
    return (key) => functions.get(key) ?? UNKNOWN;
  }

  /** These paths and all those above them, each after its parent. */
  async paths(keys: Iterable<bigint>): Promise<Map<bigint, PathLink>> {
    if (this.#paths.size > MAX_REMEMBERED) this.#paths = new Map();
    const known = this.#paths;
    const wanted = new Set(keys);
    const seen = new Set([0n, ...wanted]);
    for (let level = [...wanted]; level.length > 0; ) {
      for (const batch of inBatches(level.filter((key) => !known.has(key)))) {
        const query = `SELECT * FROM ${this.#connection.table('paths')} WHERE ${among('id', batch)}`;
        for (const link of await this.#connection.select<PathLink & { id: bigint }>(query)) known.set(link.id, link);
      }
      level = level.map((key) => known.get(key)?.parent ?? 0n).filter((key) => !seen.has(key) && seen.add(key));
    }
    const ordered = new Map<bigint, PathLink>();
    const linkOf = (key: bigint): PathLink => known.get(key) ?? { parent: 0n, fn: 0n, flags: 0 };
    for (const key of wanted) {
      const chain = new Set<bigint>();
      for (let at = key; at !== 0n && !ordered.has(at) && !chain.has(at); at = linkOf(at).parent) chain.add(at);
      for (const at of [...chain].reverse()) ordered.set(at, linkOf(at));
    }
    return ordered;
  }
}

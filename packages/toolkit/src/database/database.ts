import { inspect } from 'node:util';
import { fetchRow, type LocalSource, openStore, type Row, rowOf, type Stats, statsNow } from '@kronicler/query';
import { describeArguments } from '@kronicler/runtime/engine/details/describe-call';
import { defaultStoreDir } from '@kronicler/runtime/manual/direct-writer';
import { flushManualCaptures, ManualCaptures } from './manual-captures.ts';
import { type NameTotal, NameTotals } from './name-totals.ts';
import { readStatsFilter, type StatsFilter } from './stats-filter.ts';

export interface DatabaseOptions {
  /** The store's folder: `KRONICLER_DIR`, or `.kronicler_data`, by default. */
  dir?: string;
}

export type LogEntry = [index: number, name: string, startNs: bigint, durationNs: number];

const MAX_NAME_LENGTH = 1024;
const TIME_LIMIT_NS = 2n ** 63n;
/** Neither getters nor custom inspectors are run. */
const BRIEFLY = { depth: 2, maxArrayLength: 10, maxStringLength: 200, breakLength: Infinity, customInspect: false };

function timeOf(value: unknown, what: string): bigint {
  const ns = typeof value === 'number' && Number.isFinite(value) ? BigInt(Math.round(value)) : value;
  if (typeof ns !== 'bigint')
    throw new TypeError(`${what} must be epoch nanoseconds in a bigint, but is ${inspect(value, BRIEFLY)}.`);
  if (ns < 0n || ns >= TIME_LIMIT_NS)
    throw new RangeError(`${what} must be from 0 to 2^63 - 1 nanoseconds, but is ${ns}.`);
  return ns;
}

/** A store, read and written synchronously. Each answer is of the store as it is then, with this thread's captures. */
export class Database {
  readonly #source: LocalSource;
  readonly #totals: NameTotals;
  #captures: ManualCaptures | undefined;

  constructor(options: DatabaseOptions = {}) {
    const dir = typeof options === 'object' ? (options?.dir ?? defaultStoreDir()) : undefined;
    if (typeof dir !== 'string' || dir === '')
      throw new TypeError('A Database takes { dir }, the path of a folder, or nothing.');
    this.#source = openStore(dir);
    this.#totals = new NameTotals(this.#source);
  }

  /** Records a call that was timed elsewhere. `args` are kept as short texts, with secrets masked; pass `[]` to keep none. */
  capture(name: string, args: readonly unknown[], startNs: bigint | number, endNs: bigint | number): void {
    if (typeof name !== 'string' || name === '' || name.length > MAX_NAME_LENGTH) {
      throw new TypeError(`A name must be text of 1 to 1,024 characters, but is ${inspect(name, BRIEFLY)}.`);
    }
    if (!Array.isArray(args)) throw new TypeError(`args must be an array, but is ${inspect(args, BRIEFLY)}.`);
    const start = timeOf(startNs, 'startNs');
    const end = timeOf(endNs, 'endNs');
    if (end < start) throw new RangeError(`"${name}" ends ${start - end} ns before it starts.`);
    const texts = args.length === 0 ? undefined : describeArguments(args as unknown[], { args: 'values' });
    this.#captures ??= new ManualCaptures(this.#source.location);
    this.#captures.add(name, texts, start, end);
  }

  /** The row with this index, counting from 0 among the rows that the store holds now. */
  fetch(index: number): Row | undefined {
    if (!Number.isSafeInteger(index) || index < 0) {
      throw new RangeError(`An index must be a whole number from 0, but is ${inspect(index, BRIEFLY)}.`);
    }
    flushManualCaptures();
    return fetchRow(this.#source, index);
  }

  /** Every row, one at a time, in flat memory. */
  *fetchAll(): IterableIterator<Row> {
    flushManualCaptures();
    for (const chunk of this.#source.rows({}).chunks) {
      for (let row = 0; row < chunk.rows.count; row++) yield rowOf(chunk, row);
    }
  }

  /** Every row at once, in the shape of the Python Kronicler's logs. */
  logs(): LogEntry[] {
    return Array.from(this.fetchAll(), ({ index, name, startNs, durationNs }) => [index, name, startNs, durationNs]);
  }

  /** The mean duration in nanoseconds of the functions with this name, or `undefined` if none was timed. */
  average(name: string): number | undefined {
    const stored = this.#stored().get(name);
    const unwritten = this.#captures?.unwritten(name);
    const calls = (stored?.calls ?? 0) + (unwritten?.calls ?? 0);
    return calls === 0 ? undefined : ((stored?.totalNs ?? 0) + (unwritten?.totalNs ?? 0)) / calls;
  }

  /** In alphabetical order. */
  functionNames(): string[] {
    return [...this.#totals.current(flushManualCaptures()).keys()].sort();
  }

  containsName(name: string): boolean {
    return this.#captures?.unwritten(name) !== undefined || this.#stored().has(name);
  }

  /** What `kr stats --json` prints. A string is a filter on names. */
  stats(filter: StatsFilter | string = {}): Stats {
    const question = readStatsFilter(filter);
    flushManualCaptures();
    return statsNow(this.#source, ...question);
  }

  /** Writes what is left and closes its files. Using it again opens them again. */
  close(): void {
    this.#captures?.close();
    this.#captures = undefined;
    this.#source.close();
  }

  #stored(): Map<string, NameTotal> {
    return this.#totals.current(flushManualCaptures(this.#captures));
  }
}

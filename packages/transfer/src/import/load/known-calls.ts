/** Finds a file's calls that the store, or an earlier file, has already. Counting them twice could not be undone. */
import { openStore } from '@kronicler/query';
import { withRoom } from '@kronicler/store/format';
import { ExpiredCalls, type Snapshot, StoreReader } from '@kronicler/store/reading';
import { joinEpoch, type Run, splitEpoch } from '@kronicler/store/rows';
import type { CallRecord } from '../../call-record.ts';
import { NameBudget } from '../memory.ts';
import { Fingerprints, fingerprint } from './fingerprints.ts';

/** Starts the id of a run that an import made up, which says nothing of where its calls came from. */
export const MADE_UP_RUN = 'import-';

type Origin = Pick<Run, 'id' | 'host'>;

const agree = (a: string, b: string): boolean => a === b || a === '' || b === '';
const mayBeSame = (a: Origin, b: Origin): boolean =>
  agree(a.host, b.host) && (a.id === b.id || a.id.startsWith(MADE_UP_RUN) || b.id.startsWith(MADE_UP_RUN));

export interface Overlap {
  /** By row: not 0 for a call that is there already, or may be. */
  isKnown: Uint8Array;
  /** Calls with the name, start and duration of a row. */
  same: number;
  /** Calls that fall where only rollups are left of their function. */
  expired: number;
  /** The times are coarse, and so few calls match that they are more likely alike than the same. */
  isChance: boolean;
}

interface File {
  prints: Fingerprints;
  isKnown: Uint8Array;
  expired: number;
  minMs: number;
  maxMs: number;
}

const newFile = (): File => ({
  prints: new Fingerprints(),
  isKnown: new Uint8Array(0),
  expired: 0,
  minMs: Number.POSITIVE_INFINITY,
  maxMs: Number.NEGATIVE_INFINITY,
});

export class KnownCalls {
  readonly #dir: string;
  readonly #snapshot: Snapshot;
  readonly #expired: ExpiredCalls;
  readonly #names = new Map<string, number>();
  readonly #origins: Origin[] = [];
  readonly #originNumbers = new Map<string, number>();
  readonly #memory = new NameBudget();
  #origin = -1;
  readonly #earlier: File[] = [];
  #file = newFile();

  constructor(dir: string) {
    this.#dir = dir;
    this.#snapshot = new StoreReader(dir).snapshot();
    this.#expired = new ExpiredCalls(this.#snapshot.segments);
  }

  get storeIsEmpty(): boolean {
    return this.#snapshot.segments.length === 0;
  }

  add(call: CallRecord): void {
    const file = this.#file;
    const { baseMs, offsetNs } = splitEpoch(call.startNs);
    const name = this.#numberOf(call.name);
    const origin = this.#originOf(call);
    const row = file.prints.count;
    fingerprint(name, baseMs, offsetNs, call.durationNs);
    file.prints.add(origin, offsetNs === 0);
    file.minMs = Math.min(file.minMs, baseMs);
    file.maxMs = Math.max(file.maxMs, baseMs);
    file.isKnown = withRoom(file.isKnown, row + 1);
    const fits = (run: Run): boolean => mayBeSame(run, this.#origins[origin]) && agree(run.service, call.service);
    if (!this.#expired.mayHold(call.name, baseMs, fits)) return;
    file.isKnown[row] = 1;
    file.expired++;
  }

  /** Compares the calls that were added since the last file ended. */
  endFile(): Overlap {
    const file = this.#file;
    const { prints, isKnown } = file;
    const tally = { compared: 0, same: 0, exact: 0 };
    let match: ReturnType<Fingerprints['matcher']> | undefined;
    let other: Origin;
    const fits = (origin: number): boolean => mayBeSame(this.#origins[origin], other);
    const compare = (origin: Origin, isCoarse: boolean): void => {
      other = origin;
      match ??= prints.matcher();
      if (isCoarse) tally.compared++;
      const row = match(fits);
      if (row < 0) return;
      if (isKnown[row]) file.expired--;
      isKnown[row] = 1;
      tally.same++;
      if (!isCoarse) tally.exact++;
    };
    if (prints.count > 0) this.#compareStore(file, compare);
    for (const earlier of this.#earlier) {
      if (earlier.maxMs < file.minMs || earlier.minMs > file.maxMs) continue;
      for (let row = 0; row < earlier.prints.count; row++) {
        if (!earlier.isKnown[row]) compare(this.#origins[earlier.prints.recall(row)], earlier.prints.isCoarse(row));
      }
    }
    this.#earlier.push(file);
    this.#file = newFile();
    const isChance = tally.exact === 0 && tally.same * 2 < Math.min(tally.compared, prints.count);
    return { isKnown, same: tally.same, expired: file.expired, isChance };
  }

  close(): void {
    this.#snapshot.close();
  }

  /** Calls `compare` with each row in the file's range fingerprinted. */
  #compareStore({ minMs, maxMs }: File, compare: (origin: Origin, isCoarse: boolean) => void): void {
    const source = openStore(this.#dir);
    try {
      const range = { sinceNs: joinEpoch(minMs, 0), untilNs: joinEpoch(maxMs + 1, 0) };
      for (const { run, baseMs, rows, sites, paths } of source.rows(range).chunks) {
        for (let row = 0; row < rows.count; row++) {
          const name = this.#names.get(sites[paths[rows.path[row]].site].name);
          if (name === undefined) continue;
          fingerprint(name, baseMs, rows.startNs[row], rows.durationNs[row]);
          compare(run, rows.startNs[row] % 1e6 === 0);
        }
      }
    } finally {
      source.close();
    }
  }

  #numberOf(name: string): number {
    const known = this.#names.get(name);
    if (known !== undefined) return known;
    this.#memory.spend(name);
    return this.#names.set(name, this.#names.size).size - 1;
  }

  #originOf({ run: id, host }: CallRecord): number {
    const last = this.#origins[this.#origin];
    if (last?.id === id && last.host === host) return this.#origin;
    const key = `${id}\0${host}`;
    if (!this.#originNumbers.has(key)) this.#memory.spend(key);
    this.#origin = this.#originNumbers.get(key) ?? this.#origins.push({ id, host }) - 1;
    this.#originNumbers.set(key, this.#origin);
    return this.#origin;
  }
}

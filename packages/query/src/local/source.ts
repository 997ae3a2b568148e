/** The store in a folder, as a source. Unlike other sources, it answers synchronously. */
import { resolve } from 'node:path';
import { HAS_DETAILS } from '@kronicler/store/format';
import { type Snapshot, StoreReader } from '@kronicler/store/reading';
import type { Notices, Row, Runs, SlowestOptions, Stalls } from '../answers.ts';
import type { Filter } from '../filter.ts';
import { rowOf } from '../row.ts';
import type {
  ErrorGroups,
  Grouping,
  Groups,
  Paths,
  RowChunk,
  RowRange,
  RowStream,
  SlowRows,
  Source,
} from '../source.ts';
import { groupErrors } from '../statistics/error-groups.ts';
import { exactGroups } from './exact.ts';
import { sumGroups } from './groups.ts';
import { sumPaths } from './paths.ts';
import { chunksOf, countAtMost } from './rows.ts';
import { listRuns } from './runs.ts';
import { Scope } from './scope.ts';
import { findSlowRows } from './slow-rows.ts';
import { listStalls } from './stalls.ts';

/** Closes the files of a stream that was dropped before its end. */
const abandoned = new FinalizationRegistry<() => void>((close) => close());

export class LocalSource implements Source {
  readonly location: string;
  #reader: StoreReader;
  /** The snapshots that streams of rows hold open. */
  readonly #streaming = new Set<Snapshot>();

  constructor(dir: string) {
    this.location = resolve(dir);
    this.#reader = new StoreReader(this.location, { skipsUnreadable: true });
  }

  groups(filter: Filter, grouping: Grouping): Groups {
    const { exactPermille } = grouping;
    return this.#ask(filter, (scope) =>
      exactPermille ? exactGroups(scope, exactPermille) : sumGroups(scope, grouping),
    );
  }

  paths(filter: Filter): Paths {
    return this.#ask(filter, sumPaths);
  }

  slowRows(filter: Filter, options: Required<SlowestOptions>): SlowRows {
    return this.#ask(filter, (scope) => findSlowRows(scope, options));
  }

  stalls(filter: Filter): Stalls {
    return this.#ask(filter, listStalls);
  }

  runs(filter: Filter): Runs {
    return this.#ask(filter, listRuns);
  }

  errorGroups(filter: Filter): ErrorGroups {
    return this.#ask({ ...filter, errorsOnly: true }, (scope) => {
      const { groups, ungrouped } = groupErrors(() => rowsWithDetails(scope));
      return { groups, notices: { ...scope.notices(), ...(ungrouped > 0 && { ungroupedErrors: ungrouped }) } };
    });
  }

  rows(filter: Filter, range: RowRange = {}): RowStream<Iterable<RowChunk>> {
    const snapshot = this.#reader.snapshot();
    const release = this.#hold(snapshot);
    try {
      const scope = new Scope(snapshot.segments, filter);
      const notices = scope.notices();
      const chunks = released(chunksOf(scope, range), scope, notices, release);
      abandoned.register(chunks, release);
      return { atMost: countAtMost(scope, range), chunks, notices };
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Differs whenever the store's content may. It costs a listing, and reads no file. */
  version(): string {
    return this.#reader.version();
  }

  close(): void {
    for (const snapshot of this.#streaming) snapshot.close();
    this.#streaming.clear();
    this.#reader = new StoreReader(this.location, { skipsUnreadable: true });
  }

  #hold(snapshot: Snapshot): () => void {
    this.#streaming.add(snapshot);
    return () => {
      this.#streaming.delete(snapshot);
      snapshot.close();
    };
  }

  #ask<T>(filter: Filter, answer: (scope: Scope) => T): T {
    return this.#reader.read((segments) => {
      // A rollup can prove malformed when part of it has been added. Asked again, the question goes round it.
      for (;;) {
        const scope = new Scope(segments, filter);
        const result = answer(scope);
        if (!scope.isSpoilt) return result;
      }
    });
  }
}

function* rowsWithDetails(scope: Scope): Generator<Row> {
  for (const chunk of chunksOf(scope, {}, ({ contents }) => (contents & HAS_DETAILS) !== 0)) {
    for (const row of chunk.details.keys()) yield rowOf(chunk, row);
  }
}

function* released(
  chunks: Generator<RowChunk>,
  scope: Scope,
  notices: Notices,
  release: () => void,
): Generator<RowChunk> {
  try {
    yield* chunks;
  } finally {
    Object.assign(notices, scope.notices());
    release();
  }
}

/** Touches nothing until it is asked a question. A folder that does not exist is an empty store. */
export function openStore(dir: string): LocalSource {
  return new LocalSource(dir);
}

/** Rows, a page at a time: by run in the order of starting, and within a thread in the order in which they ended. */
import type { RowChunk, RowRange, RowStream, RunLabels } from '@kronicler/query';
import { BLOCK_ROWS, createRows } from '@kronicler/store/format';
import { type Path, type Site, splitEpoch } from '@kronicler/store/rows';
import { all, any, between } from '../clickhouse/sql.ts';
import { from, type Selection } from './selection.ts';
import { CALL_COLUMNS, runsOf, type StoredCall } from './stored-call.ts';

/** The rows of one stream whose numbers lie in one batch of `BLOCK_ROWS`. */
interface Batch {
  stream: bigint;
  firstNumber: bigint;
  lastNumber: bigint;
  firstMinute: number;
  lastMinute: number;
  calls: bigint;
}

const BATCHES_PER_PAGE = 100;
/** A chunk's starts are doubles after one millisecond, which are exact this far from it. */
const MAX_OFFSET_NS = 2n ** 52n;

/** Paths and sites as a chunk has them. A path stands in it once for each line that its function has had. */
class ChunkDictionary {
  readonly sites: Site[] = new Array(1);
  readonly paths: Path[] = new Array(1);
  readonly #ids = new Map<bigint, Map<number, number>>();

  async learn({ directory }: Selection, calls: StoredCall[]): Promise<void> {
    const fresh = new Map<string, StoredCall>();
    for (const call of calls)
      if (!this.#ids.get(call.path)?.has(call.line)) fresh.set(`${call.path} ${call.line}`, call);
    const links = await directory.paths([...fresh.values()].map(({ path }) => path));
    const labelOf = await directory.labels([...links.values()].map(({ fn }) => fn));
    const add = (key: bigint, line: number): void => {
      const { parent, fn, flags } = links.get(key) as NonNullable<ReturnType<typeof links.get>>;
      const lines = this.#ids.get(key) ?? new Map<number, number>();
      if (lines.has(line)) return;
      const site = this.sites.push({ ...labelOf(fn), line }) - 1;
      const above = this.#ids.get(parent)?.values().next().value ?? 0;
      this.#ids.set(key, lines.set(line, this.paths.push({ parent: above, site, flags }) - 1));
    };
    for (const [key, { fn }] of links) if (!this.#ids.has(key)) add(key, labelOf(fn).line);
    for (const { path, line } of fresh.values()) add(path, line);
  }

  idOf({ path, line }: StoredCall): number {
    return this.#ids.get(path)?.get(line) as number;
  }
}

function* chunksOf(
  calls: StoredCall[],
  firstIndex: number,
  run: RunLabels,
  dictionary: ChunkDictionary,
): Generator<RowChunk> {
  const { sites, paths } = dictionary;
  const rows = createRows(calls.length);
  const index = new Float64Array(calls.length);
  for (let next = 0; next < calls.length; ) {
    const { baseMs } = splitEpoch(calls[next].start_ns);
    const baseNs = BigInt(baseMs) * 1_000_000n;
    const details: RowChunk['details'] = new Map();
    for (rows.count = 0; next < calls.length; next++) {
      const call = calls[next];
      const offsetNs = call.start_ns - baseNs;
      if (offsetNs > MAX_OFFSET_NS || offsetNs < -MAX_OFFSET_NS) break;
      const row = rows.count++;
      index[row] = firstIndex + next;
      rows.path[row] = dictionary.idOf(call);
      rows.flags[row] = call.flags;
      rows.id[row] = call.id;
      rows.parentId[row] = call.parent_id;
      rows.startNs[row] = Number(offsetNs);
      rows.durationNs[row] = Number(call.duration_ns);
      rows.selfNs[row] = Number(call.self_ns);
      rows.busyNs[row] = Number(call.busy_ns);
      rows.weight[row] = call.weight;
      if (call.details) details.set(row, JSON.parse(call.details));
    }
    yield { run, baseMs, rows, index, details, paths, sites };
  }
}

/** A row's index is its place among those that the filter selects. */
export async function streamRows(selection: Selection, range: RowRange): Promise<Omit<RowStream, 'notices'>> {
  const { connection } = selection;
  const { fromIndex = 0, limit = Infinity } = range;
  const where = all(selection.rows, selection.functions);
  const batches = await connection.select<Batch>(
    `SELECT stream, min(number) AS firstNumber, max(number) AS lastNumber, min(minute) AS firstMinute,
       max(minute) AS lastMinute, count() AS calls
     ${from(selection, 'calls', where)} GROUP BY stream, intDiv(number, ${BLOCK_ROWS})`,
  );
  const runOf = await runsOf(selection, batches);
  batches.sort((a, b) => {
    const [first, second] = [runOf(a.stream), runOf(b.stream)];
    const byRun = Number(first.startedNs - second.startedNs) || first.threadId - second.threadId;
    return byRun || Number(a.stream - b.stream) || Number(a.firstNumber - b.firstNumber);
  });
  const pages: { batch: Batch; index: number }[][] = [];
  let total = 0;
  for (const batch of batches) {
    const index = total;
    total += Number(batch.calls);
    if (total <= fromIndex || index >= fromIndex + limit) continue;
    const page = pages.at(-1);
    if (page && page.length < BATCHES_PER_PAGE && total - page[0].index <= BLOCK_ROWS) page.push({ batch, index });
    else pages.push([{ batch, index }]);
  }

  async function* chunks(): AsyncGenerator<RowChunk> {
    const dictionary = new ChunkDictionary();
    for (const page of pages) {
      const wanted = page.map(({ batch }) =>
        all(
          `stream = ${batch.stream}`,
          between('minute', batch.firstMinute, batch.lastMinute + 1),
          between('number', batch.firstNumber, batch.lastNumber + 1n),
        ),
      );
      const calls = await connection.select<StoredCall>(
        `SELECT ${CALL_COLUMNS} ${from(selection, 'calls', all(where, any(...wanted)))} ORDER BY number`,
      );
      await dictionary.learn(selection, calls);
      for (const { batch, index } of page) {
        const skipped = Math.max(0, fromIndex - index);
        const own = calls
          .filter(
            ({ stream, number }) =>
              stream === batch.stream && number >= batch.firstNumber && number <= batch.lastNumber,
          )
          .slice(skipped, Math.min(Number(batch.calls), fromIndex + limit - index));
        yield* chunksOf(own, index + skipped, runOf(batch.stream), dictionary);
      }
    }
  }
  return { atMost: Math.max(0, Math.min(limit, total - fromIndex)), chunks: chunks() };
}

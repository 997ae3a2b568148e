/** A filter, resolved against the segments of one snapshot. */
import { basename } from 'node:path';
import { type Block, HAS_FAILED_ROWS } from '@kronicler/store/format';
import { type BlockEntry, leavesOf, type Segment } from '@kronicler/store/reading';
import { ROW_ERROR, type Run, splitEpoch } from '@kronicler/store/rows';
import type { Notices } from '../answers.ts';
import { type Filter, type FunctionId, functionTest, selectsFunctions, testsRows } from '../filter.ts';
import { byStart, isFuture } from '../statistics/strays.ts';

interface Span {
  minMs: number;
  maxMs: number;
}

export class Scope {
  readonly segments: Segment[];
  readonly filter: Filter;
  readonly testsRows: boolean;
  readonly selectsFunctions: boolean;
  readonly selectsFunction: (id: FunctionId) => boolean;
  readonly selectsRuns: boolean;
  rounded = false;
  /** The sums may hold part of a rollup that is now known to be damaged. */
  isSpoilt = false;
  readonly #run: string | undefined;
  readonly #since = { baseMs: Number.NEGATIVE_INFINITY, offsetNs: 0 };
  readonly #until = { baseMs: Number.POSITIVE_INFINITY, offsetNs: 0 };
  #selection: { segment: Segment; sites: Uint8Array; paths: Uint8Array } | undefined;

  constructor(segments: Segment[], filter: Filter) {
    this.segments = segments;
    this.filter = filter;
    this.testsRows = testsRows(filter);
    this.selectsFunctions = selectsFunctions(filter);
    this.selectsFunction = functionTest(filter);
    this.selectsRuns = [filter.run, filter.service, filter.release, filter.host].some((label) => label !== undefined);
    if (filter.sinceNs !== undefined) this.#since = splitEpoch(filter.sinceNs);
    if (filter.untilNs !== undefined) this.#until = splitEpoch(filter.untilNs);
    this.#run = filter.run === 'last' ? this.#lastRun() : filter.run;
  }

  hasRun(run: Run): boolean {
    return (this.#run === undefined || run.id === this.#run) && this.#hasLabels(run);
  }

  hasStream(segment: Segment, stream: number): boolean {
    return !this.selectsRuns || this.hasRun(segment.stream(stream).run);
  }

  overlaps({ minMs, maxMs }: Span): boolean {
    const until = this.#until;
    return maxMs >= this.#since.baseMs && (minMs < until.baseMs || (minMs === until.baseMs && until.offsetNs > 0));
  }

  contains({ minMs, maxMs }: Span): boolean {
    return this.containsMs(minMs) && maxMs < this.#until.baseMs;
  }

  /** Whether the range holds the start of this millisecond. */
  containsMs(ms: number): boolean {
    const since = this.#since;
    return (
      (ms > since.baseMs || (ms === since.baseMs && since.offsetNs === 0)) && this.overlaps({ minMs: ms, maxMs: ms })
    );
  }

  /** Whether a block can hold anything that is asked for, going by its head. */
  mayUse(segment: Segment, entry: BlockEntry): boolean {
    const { errorsOnly, minDurationNs = 0 } = this.filter;
    if (errorsOnly && (entry.contents & HAS_FAILED_ROWS) === 0) return false;
    return entry.maxDurationNs >= minDurationNs && this.overlaps(entry) && this.hasStream(segment, entry.stream);
  }

  /** By id, 1 for the sites and paths of the selected functions. */
  selection(segment: Segment): { sites: Uint8Array; paths: Uint8Array } {
    if (this.#selection?.segment === segment) return this.#selection;
    const dictionary = segment.dictionary();
    const sites = new Uint8Array(dictionary.sites.length);
    const paths = new Uint8Array(dictionary.paths.length);
    dictionary.sites.forEach((site, id) => {
      sites[id] = !this.selectsFunctions || this.selectsFunction(site) ? 1 : 0;
    });
    dictionary.paths.forEach(({ site }, id) => {
      paths[id] = sites[site];
    });
    this.#selection = { segment, sites, paths };
    return this.#selection;
  }

  /** Lists the rows that are in range and pass the tests, and, if `paths` is given, are of a path that it selects. */
  chooseRows({ baseMs, rows }: Block, paths: Uint8Array | undefined, chosen: Uint32Array): number {
    const { count, path, flags, startNs, durationNs } = rows;
    const fromNs = (this.#since.baseMs - baseMs) * 1e6 + this.#since.offsetNs;
    const toNs = (this.#until.baseMs - baseMs) * 1e6 + this.#until.offsetNs;
    const leastNs = this.filter.minDurationNs ?? 0;
    const flag = this.filter.errorsOnly ? ROW_ERROR : 0;
    let taken = 0;
    for (let row = 0; row < count; row++) {
      if (paths !== undefined && paths[path[row]] !== 1) continue;
      if (startNs[row] < fromNs || startNs[row] >= toNs || durationNs[row] < leastNs) continue;
      if ((flags[row] & flag) === flag) chosen[taken++] = row;
    }
    return taken;
  }

  /** Call it last, when all the damage has been met. */
  notices(): Notices {
    const notices: Notices = { damaged: [], rounded: this.rounded, coarseClock: false };
    const nowMs = Date.now();
    let expiredMs = Number.NEGATIVE_INFINITY;
    let futureMs = Number.NEGATIVE_INFINITY;
    for (const segment of this.segments) {
      const { lostFrames, streams, roots, blocks } = segment.catalog;
      const file = basename(segment.file.path);
      for (const [offset, reason] of segment.damage) notices.damaged.push({ file, offset, reason });
      if (lostFrames > 0) {
        const reason = `${lostFrames === 1 ? 'a damaged frame was' : `${lostFrames} damaged frames were`} left behind by compaction`;
        notices.damaged.push({ file, reason });
      }
      const anyCoarse = [...streams.values()].some(({ run }) => run.coarseClock);
      const note = (part: Span & { stream: number }): void => {
        if (!this.overlaps(part) || !this.hasStream(segment, part.stream)) return;
        // One call with a wrong year must not say that today's rows are gone.
        if (!segment.hasRows && isFuture(part.maxMs, nowMs)) futureMs = Math.max(futureMs, part.maxMs);
        else if (!segment.hasRows) expiredMs = Math.max(expiredMs, part.maxMs);
        if (segment.stream(part.stream).run.coarseClock) notices.coarseClock = true;
      };
      if (!segment.hasRows) for (const leaf of leavesOf(roots.values())) note(leaf);
      else if (anyCoarse) blocks.forEach(note);
    }
    if (!Number.isFinite(expiredMs)) expiredMs = futureMs;
    if (Number.isFinite(expiredMs)) notices.rowsExpiredBeforeNs = BigInt(expiredMs + 1) * 1_000_000n;
    return notices;
  }

  #hasLabels(run: Run): boolean {
    const { service = run.service, release = run.release, host = run.host } = this.filter;
    return run.service === service && run.release === release && run.host === host;
  }

  #lastRun(): string {
    const order = byStart(Date.now());
    let last: Run | undefined;
    for (const { catalog } of this.segments) {
      for (const { run } of catalog.streams.values()) {
        if (this.#hasLabels(run) && (!last || order(run, last) >= 0)) last = run;
      }
    }
    return last?.id ?? '';
  }
}

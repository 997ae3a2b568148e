/** The head of each kind of record. A reader ignores bytes after the fields it knows, so heads can grow. */

import { joinEpoch, type Path, type Run, type Site, splitEpoch } from '../rows.ts';
import {
  type Cursor,
  Damage,
  putSigned,
  putText,
  putVarint,
  type Sink,
  takeCount,
  takeSigned,
  takeText,
  takeVarint,
} from './bytes.ts';
import { pathOf, takeName, takeSite } from './known-names.ts';

export const BLOCK_ROWS = 65_536;
/** Of sites, paths and streams in one segment. */
export const MAX_ID: number = 2 ** 22;
/** The widths of rollup windows, by level: a minute, an hour and a day, in UTC. */
export const LEVEL_MS: readonly number[] = [60_000, 3_600_000, 86_400_000];
export const MINUTE_LEVEL = 0;
export const HOUR_LEVEL = 1;
export const DAY_LEVEL = 2;
/** The range of a `Date`. */
const MAX_TIME_MS = 8.64e15;

const left = (cursor: Cursor): number => cursor.end - cursor.at;

/** A last field, which is 0 where it is absent. */
const takeOptional = (cursor: Cursor): number => (left(cursor) > 0 ? takeVarint(cursor) : 0);

function takeList<T>(cursor: Cursor, take: (cursor: Cursor) => T): T[] {
  const list: T[] = [];
  for (let count = takeCount(cursor, left(cursor)); count > 0; count--) list.push(take(cursor));
  return list;
}

function putNumbers(sink: Sink, numbers: readonly number[]): void {
  putVarint(sink, numbers.length);
  for (const number of numbers) putVarint(sink, number);
}

function takeTime(cursor: Cursor): number {
  const ms = takeSigned(cursor);
  if (Math.abs(ms) > MAX_TIME_MS) throw new Damage('a time is out of range');
  return ms;
}

/** What was left behind when a segment, or any that went into it, was made. */
export interface Losses {
  /** Records that were damaged. */
  lostFrames: number;
  /** Stalls past those that an archive keeps. */
  expiredStalls: number;
}

export interface SegmentHead extends Losses {
  /** Ids of the segments whose content this one holds. Readers ignore those from the moment this one appears. */
  replaces: string[];
}

export function putSegmentHead(sink: Sink, head: SegmentHead): void {
  putVarint(sink, head.replaces.length);
  for (const id of head.replaces) putText(sink, id);
  putVarint(sink, head.lostFrames);
  if (head.expiredStalls > 0) putVarint(sink, head.expiredStalls);
}

export function takeSegmentHead(cursor: Cursor): SegmentHead {
  return { replaces: takeList(cursor, takeText), lostFrames: takeVarint(cursor), expiredStalls: takeOptional(cursor) };
}

/** Everything one writer wrote, in whichever segments it now lies. */
export interface Stream {
  /** Random. With a row's or a tally's number, it identifies that for good. */
  id: string;
  run: Run;
}

export function putStreamHead(sink: Sink, number: number, { id, run }: Stream): void {
  putVarint(sink, number);
  for (const text of [id, run.id, run.service, run.release, run.host]) putText(sink, text);
  const { baseMs, offsetNs } = splitEpoch(run.startedNs);
  putSigned(sink, baseMs);
  for (const field of [offsetNs, run.pid, run.threadId, run.coarseClock ? 1 : 0]) putVarint(sink, field);
}

export function takeStreamHead(cursor: Cursor): { number: number; stream: Stream } {
  const number = takeCount(cursor, MAX_ID);
  const id = takeText(cursor);
  const run: Run = {
    id: takeText(cursor),
    service: takeText(cursor),
    release: takeText(cursor),
    host: takeText(cursor),
    startedNs: joinEpoch(takeTime(cursor), takeVarint(cursor)),
    pid: takeVarint(cursor),
    threadId: takeVarint(cursor),
    coarseClock: takeVarint(cursor) % 2 === 1,
  };
  return { number, stream: { id, run } };
}

export interface DictionaryHead {
  firstSite: number;
  sites: Site[];
  firstPath: number;
  paths: Path[];
}

export function putDictionaryHead(sink: Sink, { firstSite, sites, firstPath, paths }: DictionaryHead): void {
  putVarint(sink, firstSite);
  putVarint(sink, sites.length);
  let file: string | undefined;
  for (const site of sites) {
    putVarint(sink, (site.marked ? 1 : 0) | (site.file === file ? 2 : 0));
    if (site.file !== file) putText(sink, site.file);
    file = site.file;
    putText(sink, site.name);
    putVarint(sink, site.line);
  }
  putVarint(sink, firstPath);
  putVarint(sink, paths.length);
  for (const path of paths) for (const field of [path.parent, path.site, path.flags]) putVarint(sink, field);
}

export function takeDictionaryHead(cursor: Cursor): DictionaryHead {
  let file = '';
  return {
    firstSite: takeCount(cursor, MAX_ID),
    sites: takeList(cursor, () => {
      const flags = takeVarint(cursor);
      if ((flags & 2) === 0) file = takeName(cursor);
      return takeSite(cursor, file, (flags & 1) !== 0);
    }),
    firstPath: takeCount(cursor, MAX_ID),
    paths: takeList(cursor, () =>
      pathOf(takeCount(cursor, MAX_ID), takeCount(cursor, MAX_ID), takeCount(cursor, 0xffff)),
    ),
  };
}

export const HAS_FAILED_ROWS = 1;
export const HAS_DETAILS = 2;
export const HAS_WEIGHTS = 4;

export interface BlockHead {
  stream: number;
  /** How many rows the stream had before this block. */
  firstRow: number;
  rows: number;
  firstTally: number;
  tallies: number;
  /** The milliseconds in which the earliest and the latest row or tally began. */
  minMs: number;
  maxMs: number;
  maxDurationNs: number;
  /** `HAS_` bits, by which a reader passes over blocks. */
  contents: number;
}

export function putBlockHead(sink: Sink, head: BlockHead): void {
  for (const field of [head.stream, head.firstRow, head.rows, head.firstTally, head.tallies]) putVarint(sink, field);
  putSigned(sink, head.minMs);
  putVarint(sink, head.maxMs - head.minMs);
  putVarint(sink, head.maxDurationNs);
  putVarint(sink, head.contents);
}

export function takeBlockHead(cursor: Cursor): BlockHead {
  const head = {
    stream: takeCount(cursor, MAX_ID),
    firstRow: takeVarint(cursor),
    rows: takeCount(cursor, BLOCK_ROWS),
    firstTally: takeVarint(cursor),
    tallies: takeCount(cursor, MAX_ID),
    minMs: takeTime(cursor),
    maxMs: takeCount(cursor, MAX_TIME_MS),
    maxDurationNs: takeVarint(cursor),
    contents: takeCount(cursor, 2 ** 30),
  };
  head.maxMs += head.minMs;
  return head;
}

/** A rollup is a leaf, made from rows, or a parent, which is the sum of its children. All of it lies in one window. */
export interface RollupHead {
  level: number;
  /** 0 in a parent of several streams. */
  stream: number;
  minMs: number;
  maxMs: number;
  rows: number;
  /** The offsets of a parent's children. */
  children: number[];
  /** A leaf and its `siblings` (itself included) hold all of the blocks at offsets from `coverStart` to `coverEnd`. */
  coverStart: number;
  coverEnd: number;
  siblings: number;
}

export function putRollupHead(sink: Sink, head: RollupHead): void {
  putVarint(sink, head.level);
  putVarint(sink, head.stream);
  putSigned(sink, head.minMs);
  for (const field of [head.maxMs - head.minMs, head.rows]) putVarint(sink, field);
  putNumbers(sink, head.children);
  for (const field of [head.coverStart, head.coverEnd, head.siblings]) putVarint(sink, field);
}

export function takeRollupHead(cursor: Cursor): RollupHead {
  const head = {
    level: takeCount(cursor, DAY_LEVEL),
    stream: takeCount(cursor, MAX_ID),
    minMs: takeTime(cursor),
    maxMs: takeCount(cursor, 2 * MAX_TIME_MS),
    rows: takeVarint(cursor),
    children: takeList(cursor, takeVarint),
    coverStart: takeVarint(cursor),
    coverEnd: takeVarint(cursor),
    siblings: takeVarint(cursor),
  };
  const maySpanDays = head.stream === 0 && head.children.length > 0;
  if (head.maxMs > LEVEL_MS[DAY_LEVEL] && !maySpanDays) throw new Damage('a rollup spans more than a day');
  head.maxMs += head.minMs;
  return head;
}

export interface StallHead {
  stream: number;
  /** Tells the stalls of one stream apart. Every report of a stall repeats it, even if the wall clock has moved. */
  number: number;
  startNs: bigint;
  heldNs: number;
  stack: { site: number; id: number; elapsedNs: number }[];
  /** Calls that are left out of the middle of the stack. */
  omitted: number;
}

export function putStallHead(sink: Sink, head: StallHead): void {
  const { baseMs, offsetNs } = splitEpoch(head.startNs);
  putVarint(sink, head.stream);
  putVarint(sink, head.number);
  putSigned(sink, baseMs);
  for (const field of [offsetNs, head.heldNs, head.stack.length]) putVarint(sink, field);
  for (const call of head.stack) for (const field of [call.site, call.id, call.elapsedNs + 1]) putVarint(sink, field);
  if (head.omitted > 0) putVarint(sink, head.omitted);
}

export function takeStallHead(cursor: Cursor): StallHead {
  return {
    stream: takeCount(cursor, MAX_ID),
    number: takeVarint(cursor),
    startNs: joinEpoch(takeTime(cursor), takeVarint(cursor)),
    heldNs: takeVarint(cursor),
    stack: takeList(cursor, () => ({
      site: takeCount(cursor, MAX_ID),
      id: takeVarint(cursor),
      elapsedNs: takeVarint(cursor) - 1,
    })),
    omitted: takeOptional(cursor),
  };
}

/** In an archive: the numbers of the rows and tallies of a stream that its rollups were made from. */
export interface Extent {
  firstRow: number;
  endRow: number;
  firstTally: number;
  endTally: number;
  /** How many of those its rollups hold. Once a rollup has been left out, the tallies are unknown, and are 0. */
  rows: number;
  tallies: number;
}

const EXTENT_FIELDS = ['firstRow', 'endRow', 'firstTally', 'endTally', 'rows', 'tallies'] as const;

export function putExtentHead(sink: Sink, stream: number, extent: Extent): void {
  putVarint(sink, stream);
  for (const field of EXTENT_FIELDS) putVarint(sink, extent[field]);
}

export function takeExtentHead(cursor: Cursor): [stream: number, extent: Extent] {
  const stream = takeCount(cursor, MAX_ID);
  const extent = {} as Extent;
  for (const field of EXTENT_FIELDS) extent[field] = takeVarint(cursor);
  return [stream, extent];
}

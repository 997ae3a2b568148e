/**
 * Turns rows into pages. Rows are grouped by path, since calls of one path resemble each other, and so that one
 * function's durations can be read alone. The order page restores the order in which the calls ended.
 */

import { CALL_ID_LIMIT, ROW_ERROR, type RowBatch } from '../rows.ts';
import { type Block, MAX_BLOCK_SPAN_NS, withRoom } from './block.ts';
import { createSink, putBytes, putVarint, written } from './bytes.ts';
import { areEqual, isAll, mostOf } from './columns.ts';
import { putDetails } from './details.ts';
import { HAS_DETAILS, HAS_FAILED_ROWS, HAS_WEIGHTS } from './heads.ts';
import { putPacked } from './packed.ts';
import {
  COVERED_PAGE,
  createPagesBuilder,
  DETAILS_PAGE,
  DURATION_PAGE,
  endPage,
  FLAGS_PAGE,
  finishPages,
  GROUPS_PAGE,
  ID_PAGE,
  ORDER_PAGE,
  PARENT_PAGE,
  PLAIN_START_PAGE,
  resetPages,
  START_PAGE,
  TALLIES_PAGE,
  WAITING_PAGE,
  WEIGHT_PAGE,
} from './pages.ts';

const builder = createPagesBuilder();
const durations = createSink();
const order = createSink();
/** By path: its number of rows, then its group. All zero between blocks. */
let groupOfPath = new Uint32Array(0);
let groupPaths = new Uint32Array(0);
/** By group: where its rows end in grouped order. */
let groupEnds = new Uint32Array(0);
/** By row: its place in grouped order. */
let places = new Uint32Array(0);
let values = new Float64Array(0);

// Each long loop below ends its function: columns.ts says why.

function countPaths(path: Uint32Array, count: number, sizes: Uint32Array, found: Uint32Array): number {
  let groups = 0;
  for (let row = 0; row < count; row++) if (sizes[path[row]]++ === 0) found[groups++] = path[row];
  return groups;
}

function placeRows(path: Uint32Array, count: number): void {
  const groupOf = groupOfPath;
  const ends = groupEnds;
  const place = places;
  const column = values;
  for (let row = 0; row < count; row++) {
    const group = groupOf[path[row]];
    column[row] = group;
    place[row] = ends[group]++;
  }
}

/** Fills the tables above, and leaves each row's group in `values`. Returns the number of groups. */
function groupRows({ count, path }: RowBatch, pathLimit: number): number {
  groupOfPath = withRoom(groupOfPath, pathLimit);
  const sizes = groupOfPath;
  const groups = countPaths(path, count, sizes, groupPaths);
  if (groups > 1) groupPaths.subarray(0, groups).sort();
  for (let group = 0, start = 0; group < groups; group++) {
    groupEnds[group] = start;
    start += sizes[groupPaths[group]];
    sizes[groupPaths[group]] = group;
  }
  placeRows(path, count);
  for (let group = 0; group < groups; group++) sizes[groupPaths[group]] = 0;
  return groups;
}

function packPage(id: number, count: number): void {
  putPacked(builder.sink, values, 0, count);
  endPage(builder, id);
}

function placeTimes(timesNs: Float64Array, lessNs: number, count: number): void {
  const column = values;
  const place = places;
  for (let row = 0; row < count; row++) column[place[row]] = timesNs[row] - lessNs;
}

function putDurations({ count, durationNs }: RowBatch, groups: number): void {
  placeTimes(durationNs, 0, count);
  const { sink } = builder;
  durations.length = 0;
  putVarint(sink, groups);
  for (let group = 0, start = 0; group < groups; start = groupEnds[group++]) {
    const end = groupEnds[group];
    const before = durations.length;
    putPacked(durations, values, start, end);
    putVarint(sink, groupPaths[group] - (group === 0 ? 0 : groupPaths[group - 1]));
    putVarint(sink, end - start);
    putVarint(sink, durations.length - before);
  }
  endPage(builder, GROUPS_PAGE);
  putBytes(sink, written(durations));
  endPage(builder, DURATION_PAGE);
}

/** A call with no callees began soon after the last call ended. Any other ended soon after. */
function placeGaps({ count, startNs, durationNs, selfNs }: RowBatch, shiftNs: number): void {
  const column = values;
  const place = places;
  for (let row = 0, lastEnd = 0; row < count; row++) {
    const start = startNs[row] - shiftNs;
    const end = start + durationNs[row];
    column[place[row]] = (selfNs[row] === durationNs[row] ? start : end) - lastEnd;
    lastEnd = end;
  }
}

function putStarts(rows: RowBatch, shiftNs: number, longestNs: number): void {
  const isPlain = longestNs >= MAX_BLOCK_SPAN_NS;
  if (isPlain) placeTimes(rows.startNs, shiftNs, rows.count);
  else placeGaps(rows, shiftNs);
  packPage(isPlain ? PLAIN_START_PAGE : START_PAGE, rows.count);
}

function placeShortfall(durationNs: Float64Array, part: Float64Array, count: number): void {
  const column = values;
  const place = places;
  for (let row = 0; row < count; row++) column[place[row]] = durationNs[row] - part[row];
}

function putShortfall(id: number, { count, durationNs }: RowBatch, part: Float64Array): void {
  if (areEqual(durationNs, part, count)) return;
  placeShortfall(durationNs, part, count);
  packPage(id, count);
}

function placeExcess(source: Uint8Array | Uint32Array, usual: number, count: number): number {
  const column = values;
  const place = places;
  let bits = 0;
  for (let row = 0; row < count; row++) {
    bits |= source[row] ^ usual;
    column[place[row]] = source[row] - usual;
  }
  return bits;
}

/** Returns the bits in which any value differs from the usual one. */
function putExcess(id: number, count: number, source: Uint8Array | Uint32Array, usual: number): number {
  if (isAll(source, count, usual)) return 0;
  const bits = placeExcess(source, usual, count);
  packPage(id, count);
  return bits;
}

function placeIds({ count, id }: RowBatch): void {
  const column = values;
  const place = places;
  for (let row = 0, last = id[0]; row < count; last = id[row++]) column[place[row]] = id[row] - last;
}

function placeParents({ count, id, parentId }: RowBatch): void {
  const column = values;
  const place = places;
  for (let row = 0; row < count; row++) {
    column[place[row]] = parentId[row] === 0 ? 0 : ((id[row] - parentId[row]) & (CALL_ID_LIMIT - 1)) + 1;
  }
}

function putIds(rows: RowBatch): void {
  const { count, id, parentId } = rows;
  if (!isAll(id, count, 0)) {
    putVarint(builder.sink, id[0]);
    placeIds(rows);
    packPage(ID_PAGE, count);
  }
  if (!isAll(parentId, count, 0)) {
    placeParents(rows);
    packPage(PARENT_PAGE, count);
  }
}

/**
 * Every path is below `pathLimit`. Times are stored from `minMs`, which is less than `MAX_BLOCK_SPAN_NS` before any
 * start. The bytes are valid until the next call.
 */
export function encodeBlock(
  block: Block,
  minMs: number,
  pathLimit: number,
): { pages: Buffer; maxDurationNs: number; contents: number } {
  const { rows, tallies, details } = block;
  const { count } = rows;
  const { sink } = builder;
  resetPages(builder);
  let maxDurationNs = 0;
  let contents = details.size > 0 ? HAS_DETAILS : 0;
  if (count > 0) {
    groupPaths = withRoom(groupPaths, count);
    groupEnds = withRoom(groupEnds, count);
    places = withRoom(places, count);
    values = withRoom(values, count);
    const groups = groupRows(rows, pathLimit);
    order.length = 0;
    if (groups > 1) putPacked(order, values, 0, count);
    maxDurationNs = mostOf(rows.durationNs, 0, count);
    putDurations(rows, groups);
    putBytes(sink, written(order));
    endPage(builder, ORDER_PAGE);
    putStarts(rows, (minMs - block.baseMs) * 1e6, maxDurationNs);
    putShortfall(COVERED_PAGE, rows, rows.selfNs);
    putShortfall(WAITING_PAGE, rows, rows.busyNs);
    if (putExcess(FLAGS_PAGE, count, rows.flags, 0) & ROW_ERROR) contents |= HAS_FAILED_ROWS;
    if (putExcess(WEIGHT_PAGE, count, rows.weight, 1) !== 0) contents |= HAS_WEIGHTS;
    putIds(rows);
  }
  for (const { site, calls, errors, ms } of tallies) {
    for (const field of [site, calls, errors, ms - minMs]) putVarint(sink, field);
  }
  endPage(builder, TALLIES_PAGE);
  if (details.size > 0) putDetails(sink, details);
  endPage(builder, DETAILS_PAGE);
  return { pages: finishPages(builder), maxDurationNs, contents };
}

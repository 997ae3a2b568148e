/**
 * Turns rows into pages. Rows are grouped by path, since calls of one path resemble each other, and so that one
 * function's durations can be read alone. The order page restores the order in which the calls ended.
 */
import { type Block, MAX_BLOCK_SPAN_NS, withRoom } from './block.ts';
import { createSink, putBytes, putVarint, written } from './bytes.ts';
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
import { CALL_ID_LIMIT, ROW_ERROR, type RowBatch } from './writing.ts';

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

/** Fills the tables above, and leaves each row's group in `values`. Returns the number of groups. */
function groupRows({ count, path }: RowBatch, pathLimit: number): number {
  groupOfPath = withRoom(groupOfPath, pathLimit);
  const sizes = groupOfPath;
  let groups = 0;
  for (let row = 0; row < count; row++) {
    if (sizes[path[row]]++ === 0) groupPaths[groups++] = path[row];
  }
  if (groups > 1) groupPaths.subarray(0, groups).sort();
  const ends = groupEnds;
  for (let group = 0, start = 0; group < groups; group++) {
    ends[group] = start;
    start += sizes[groupPaths[group]];
    sizes[groupPaths[group]] = group;
  }
  const place = places;
  const column = values;
  for (let row = 0; row < count; row++) {
    const group = sizes[path[row]];
    column[row] = group;
    place[row] = ends[group]++;
  }
  for (let group = 0; group < groups; group++) sizes[groupPaths[group]] = 0;
  return groups;
}

function packPage(id: number, count: number): void {
  putPacked(builder.sink, values, 0, count);
  endPage(builder, id);
}

/** Returns the longest duration. */
function putDurations({ count, durationNs }: RowBatch, groups: number): number {
  const column = values;
  const place = places;
  for (let row = 0; row < count; row++) column[place[row]] = durationNs[row];
  const { sink } = builder;
  durations.length = 0;
  putVarint(sink, groups);
  let longest = 0;
  for (let group = 0, start = 0; group < groups; start = groupEnds[group++]) {
    const end = groupEnds[group];
    const before = durations.length;
    putPacked(durations, column, start, end);
    for (let i = start; i < end; i++) if (column[i] > longest) longest = column[i];
    putVarint(sink, groupPaths[group] - (group === 0 ? 0 : groupPaths[group - 1]));
    putVarint(sink, end - start);
    putVarint(sink, durations.length - before);
  }
  endPage(builder, GROUPS_PAGE);
  putBytes(sink, written(durations));
  endPage(builder, DURATION_PAGE);
  return longest;
}

/** A call with no callees began soon after the last call ended. Any other ended soon after. */
function putStarts({ count, startNs, durationNs, selfNs }: RowBatch, shiftNs: number, longest: number): void {
  const column = values;
  const place = places;
  if (longest >= MAX_BLOCK_SPAN_NS) {
    for (let row = 0; row < count; row++) column[place[row]] = startNs[row] - shiftNs;
    packPage(PLAIN_START_PAGE, count);
    return;
  }
  for (let row = 0, lastEnd = 0; row < count; row++) {
    const start = startNs[row] - shiftNs;
    const end = start + durationNs[row];
    column[place[row]] = (selfNs[row] === durationNs[row] ? start : end) - lastEnd;
    lastEnd = end;
  }
  packPage(START_PAGE, count);
}

function putShortfall(id: number, { count, durationNs }: RowBatch, part: Float64Array): void {
  let row = 0;
  while (row < count && part[row] === durationNs[row]) row++;
  if (row === count) return;
  const column = values;
  const place = places;
  for (row = 0; row < count; row++) column[place[row]] = durationNs[row] - part[row];
  packPage(id, count);
}

/** Returns the bits in which any value differs from the usual one. */
function putExcess(id: number, count: number, source: Uint8Array | Uint32Array, usual: number): number {
  let bits = 0;
  for (let row = 0; row < count; row++) bits |= source[row] ^ usual;
  if (bits === 0) return 0;
  const column = values;
  const place = places;
  for (let row = 0; row < count; row++) column[place[row]] = source[row] - usual;
  packPage(id, count);
  return bits;
}

function putIds({ count, id, parentId }: RowBatch): void {
  const column = values;
  const place = places;
  let anyId = 0;
  let anyParent = 0;
  for (let row = 0; row < count; row++) {
    anyId |= id[row];
    anyParent |= parentId[row];
  }
  if (anyId !== 0) {
    putVarint(builder.sink, id[0]);
    for (let row = 0, last = id[0]; row < count; last = id[row++]) column[place[row]] = id[row] - last;
    packPage(ID_PAGE, count);
  }
  if (anyParent !== 0) {
    for (let row = 0; row < count; row++) {
      column[place[row]] = parentId[row] === 0 ? 0 : ((id[row] - parentId[row]) & (CALL_ID_LIMIT - 1)) + 1;
    }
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
    maxDurationNs = putDurations(rows, groups);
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

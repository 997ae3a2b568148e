/** Turns a block's pages back into rows. block-encoder.ts says what each page holds. */

import { CALL_ID_LIMIT, type RowBatch } from '../rows.ts';
import { type Block, type Tally, withRoom } from './block.ts';
import { type Cursor, Damage, takeCount, takeVarint } from './bytes.ts';
import { takeDetails } from './details.ts';
import { type BlockHead, MAX_ID } from './heads.ts';
import { takePacked } from './packed.ts';
import {
  COVERED_PAGE,
  DETAILS_PAGE,
  DURATION_PAGE,
  FLAGS_PAGE,
  GROUPS_PAGE,
  ID_PAGE,
  ORDER_PAGE,
  PARENT_PAGE,
  type Pages,
  PLAIN_START_PAGE,
  START_PAGE,
  TALLIES_PAGE,
  WAITING_PAGE,
  WEIGHT_PAGE,
} from './pages.ts';

/** Group `g` has the rows from `rowStarts[g]` in grouped order, whose durations start at `byteStarts[g]` in their page. */
export interface Groups {
  count: number;
  paths: Uint32Array;
  rowStarts: Uint32Array;
  byteStarts: Uint32Array;
}

const groups: Groups = {
  count: 0,
  paths: new Uint32Array(0),
  rowStarts: new Uint32Array(1),
  byteStarts: new Uint32Array(1),
};
let next = new Uint32Array(0);
let places = new Uint32Array(0);
let values = new Float64Array(0);

function required(cursor: Cursor | undefined): Cursor {
  if (!cursor) throw new Damage('a block lacks one of its pages');
  return cursor;
}

/** Valid until the next block is read. */
export function decodeGroups(pages: Pages, rows: number): Groups {
  groups.count = 0;
  if (rows === 0) return groups;
  const cursor = required(pages.read(GROUPS_PAGE));
  const count = takeCount(cursor, rows);
  groups.paths = withRoom(groups.paths, count);
  groups.rowStarts = withRoom(groups.rowStarts, count + 1);
  groups.byteStarts = withRoom(groups.byteStarts, count + 1);
  const { paths, rowStarts, byteStarts } = groups;
  let taken = 0;
  for (let group = 0, path = 0, bytes = 0; group < count; group++) {
    path += takeVarint(cursor);
    taken += takeVarint(cursor);
    bytes += takeVarint(cursor);
    if (path === 0 || path > MAX_ID || bytes > 2 ** 30) throw new Damage('a group of rows is out of range');
    paths[group] = path;
    rowStarts[group + 1] = taken;
    byteStarts[group + 1] = bytes;
  }
  if (taken !== rows) throw new Damage('the groups of a block do not add up to its rows');
  groups.count = count;
  return groups;
}

/** Reads one group's durations into the start of `output`, and nothing else of the page. Returns how many. */
export function decodeDurations(
  pages: Pages,
  { rowStarts, byteStarts }: Groups,
  group: number,
  output: Float64Array,
): number {
  const count = rowStarts[group + 1] - rowStarts[group];
  takePacked(required(pages.read(DURATION_PAGE, byteStarts[group], byteStarts[group + 1])), output, 0, count);
  return count;
}

function decodeOrder(pages: Pages, { path }: RowBatch, count: number): void {
  const place = places;
  if (groups.count === 1) {
    path.fill(groups.paths[0], 0, count);
    for (let row = 0; row < count; row++) place[row] = row;
    return;
  }
  const column = values;
  takePacked(required(pages.read(ORDER_PAGE)), column, 0, count);
  next = withRoom(next, groups.count);
  const free = next;
  const { paths, rowStarts, count: groupCount } = groups;
  for (let group = 0; group < groupCount; group++) free[group] = rowStarts[group];
  for (let row = 0; row < count; row++) {
    const group = column[row] | 0;
    if (group < 0 || group >= groupCount || free[group] === rowStarts[group + 1]) {
      throw new Damage('the order of a block does not match its groups');
    }
    path[row] = paths[group];
    place[row] = free[group]++;
  }
}

/** Leaves a page's values in `values`, in grouped order. False if there is no such page. */
function unpack(cursor: Cursor | undefined, count: number): boolean {
  if (cursor) takePacked(cursor, values, 0, count);
  return cursor !== undefined;
}

function decodeShortfall(page: Cursor | undefined, durationNs: Float64Array, part: Float64Array, count: number): void {
  if (!unpack(page, count)) return void part.set(durationNs.subarray(0, count));
  const column = values;
  const place = places;
  for (let row = 0; row < count; row++) {
    const shortfall = column[place[row]];
    if (shortfall < 0 || shortfall > durationNs[row]) throw new Damage('a part of a duration is more than the whole');
    part[row] = durationNs[row] - shortfall;
  }
}

function decodeDurationColumn(pages: Pages, head: BlockHead, durationNs: Float64Array): void {
  const cursor = required(pages.read(DURATION_PAGE));
  const column = values;
  const place = places;
  const { rows, maxDurationNs } = head;
  for (let group = 0; group < groups.count; group++) {
    takePacked(cursor, column, groups.rowStarts[group], groups.rowStarts[group + 1]);
  }
  for (let row = 0; row < rows; row++) {
    const duration = column[place[row]];
    if (duration < 0 || duration > maxDurationNs) throw new Damage('a duration is out of range');
    durationNs[row] = duration;
  }
}

function decodeStarts(pages: Pages, { startNs, durationNs, selfNs }: RowBatch, count: number): void {
  const column = values;
  const place = places;
  if (unpack(pages.read(PLAIN_START_PAGE), count)) {
    for (let row = 0; row < count; row++) startNs[row] = column[place[row]];
    return;
  }
  unpack(required(pages.read(START_PAGE)), count);
  for (let row = 0, end = 0; row < count; row++) {
    const duration = durationNs[row];
    end += column[place[row]] + (selfNs[row] === duration ? duration : 0);
    startNs[row] = end - duration;
  }
}

function decodeMarks(pages: Pages, { flags, weight }: RowBatch, count: number): void {
  const column = values;
  const place = places;
  if (!unpack(pages.read(FLAGS_PAGE), count)) flags.fill(0, 0, count);
  else for (let row = 0; row < count; row++) flags[row] = column[place[row]];
  if (!unpack(pages.read(WEIGHT_PAGE), count)) weight.fill(1, 0, count);
  else for (let row = 0; row < count; row++) weight[row] = (column[place[row]] + 1) >>> 0 || 1;
}

function decodeIds(pages: Pages, { id, parentId }: RowBatch, count: number): void {
  const column = values;
  const place = places;
  const cursor = pages.read(ID_PAGE);
  let last = cursor ? takeVarint(cursor) : 0;
  if (!unpack(cursor, count)) id.fill(0, 0, count);
  else {
    for (let row = 0; row < count; row++) {
      last += column[place[row]];
      id[row] = last;
    }
  }
  if (!unpack(pages.read(PARENT_PAGE), count)) parentId.fill(0, 0, count);
  else {
    for (let row = 0; row < count; row++) {
      const back = column[place[row]];
      parentId[row] = back === 0 ? 0 : (id[row] - back + 1) & (CALL_ID_LIMIT - 1);
    }
  }
}

function decodeTallies(pages: Pages, head: BlockHead): Tally[] {
  const tallies: Tally[] = [];
  if (head.tallies === 0) return tallies;
  const cursor = required(pages.read(TALLIES_PAGE));
  while (tallies.length < head.tallies) {
    tallies.push({
      site: takeCount(cursor, MAX_ID),
      calls: takeVarint(cursor),
      errors: takeVarint(cursor),
      ms: head.minMs + takeCount(cursor, head.maxMs - head.minMs),
    });
  }
  return tallies;
}

/** What to decode beyond paths, starts, the three times, flags, weights and tallies. */
export interface Extras {
  ids: boolean;
  details: boolean;
}

export const EVERYTHING: Extras = { ids: true, details: true };

/** `block.rows` must have room for the block. Its paths may be ones that a damaged dictionary lacks. */
export function decodeBlock(pages: Pages, head: BlockHead, block: Block, extras: Extras): Groups {
  const { rows } = block;
  const count = head.rows;
  rows.count = groups.count = 0;
  if (count > 0) {
    if (head.maxDurationNs > Number.MAX_SAFE_INTEGER) throw new Damage('a duration is out of range');
    places = withRoom(places, count);
    values = withRoom(values, count);
    decodeGroups(pages, count);
    decodeOrder(pages, rows, count);
    decodeDurationColumn(pages, head, rows.durationNs);
    decodeShortfall(pages.read(COVERED_PAGE), rows.durationNs, rows.selfNs, count);
    decodeShortfall(pages.read(WAITING_PAGE), rows.durationNs, rows.busyNs, count);
    decodeStarts(pages, rows, count);
    decodeMarks(pages, rows, count);
    if (extras.ids) decodeIds(pages, rows, count);
  }
  const details = extras.details ? pages.read(DETAILS_PAGE) : undefined;
  if (details) block.details = takeDetails(details, count);
  else if (block.details.size > 0) block.details = new Map();
  block.tallies = decodeTallies(pages, head);
  block.baseMs = head.minMs;
  rows.count = count;
  return groups;
}

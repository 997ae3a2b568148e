/** Following each stream as it grows, with a cursor. */
export { randomId } from './folder.ts';
export { endOf, furthest, isPast, type Position, START } from './tail/position.ts';
export { StoredCursor, type Version } from './tail/stored-cursor.ts';
export { contentsByStream, emptyContents, liesFrom, missingFrom, type StreamContents } from './tail/stream-contents.ts';
export { rollupsOf, type StreamRollup } from './tail/stream-rollups.ts';

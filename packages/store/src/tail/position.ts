/** A place in a stream. Rows and tallies are numbered apart, and keep their numbers through compaction. */
import type { BlockHead } from '../format/heads.ts';

export interface Position {
  row: number;
  tally: number;
}

export const START: Position = { row: 0, tally: 0 };

export function isPast(a: Position, b: Position): boolean {
  return a.row > b.row || a.tally > b.tally;
}

export function furthest(a: Position, b: Position): Position {
  return { row: Math.max(a.row, b.row), tally: Math.max(a.tally, b.tally) };
}

/** Just after a block. A block without rows, or without tallies, says nothing of their numbers. */
export function endOf({ firstRow, rows, firstTally, tallies }: BlockHead): Position {
  return { row: rows > 0 ? firstRow + rows : 0, tally: tallies > 0 ? firstTally + tallies : 0 };
}

/** Whether some of a block, or of what an archive stands for, lies before `position`. */
export function beginsBefore(
  part: Pick<BlockHead, 'firstRow' | 'rows' | 'firstTally' | 'tallies'>,
  position: Position,
): boolean {
  return (part.rows > 0 && part.firstRow < position.row) || (part.tallies > 0 && part.firstTally < position.tally);
}

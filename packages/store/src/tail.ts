/** Following each stream as it grows, with a cursor. */
export { emptyHolding, type Holding, holdingsOf, liesFrom, missingFrom } from './tail/holdings.ts';
export { Ledger, type Version } from './tail/ledger.ts';
export { type Piece, piecesOf, scratchBlock } from './tail/pieces.ts';
export { endOf, furthest, isPast, type Position, START } from './tail/position.ts';
export { forEachSite } from './tail/site-cells.ts';

/** What is wrong with a file that is being imported. The command adds the file's name. */
export class BadInput extends Error {
  /** Such as `line 12`. Empty when the fault is the whole file's. */
  readonly place: string;

  constructor(place: string, problem: string, options?: ErrorOptions) {
    super(problem, options);
    this.place = place;
  }
}

const QUOTED_VALUES = 64;

/** A value for a message: quoted, and no longer than helps. */
export function quote(value: unknown): string {
  let values = 0;
  const brief = (_: string, each: unknown): unknown =>
    ++values > QUOTED_VALUES ? undefined : typeof each === 'bigint' ? `${each}` : each;
  const text = typeof value === 'string' ? value : JSON.stringify(value, brief);
  return `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;
}

/** A row as its file has it: its cells and their columns' titles, not yet checked. */
export interface RawRow {
  place: string;
  titles: readonly string[];
  cells: readonly unknown[];
  /** Of a JSON row, whose cells may nest. */
  characters?: number;
  /** Of a CSV file. */
  delimiter?: string;
}

/** The most text that one row may take. */
export const MAX_ROW_CHARACTERS: number = 2 ** 20;
export const ROW_TOO_LONG = 'the row is longer than a million characters.';

/** With a delimiter for each cell. */
export function charactersIn(cells: readonly unknown[]): number {
  return cells.reduce<number>((sum, cell) => sum + 1 + (typeof cell === 'string' ? cell.length : 0), 0);
}

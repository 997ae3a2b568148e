/** What is wrong with a file that is being imported. The command adds the file's name. */
export class BadInput extends Error {
  /** Such as `line 12`. Empty when the fault is the whole file's. */
  readonly place: string;

  constructor(place: string, problem: string) {
    super(problem);
    this.place = place;
  }
}

/** A value for a message: quoted, and no longer than helps. */
export function quote(value: unknown): string {
  const text =
    typeof value === 'string' ? value : JSON.stringify(value, (_, v) => (typeof v === 'bigint' ? `${v}` : v));
  return `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;
}

/** A row as its file has it: its cells and their columns' titles, not yet checked. */
export interface RawRow {
  place: string;
  titles: readonly string[];
  cells: readonly unknown[];
}

/** The most text that one row may take. */
export const MAX_ROW_CHARACTERS: number = 2 ** 20;

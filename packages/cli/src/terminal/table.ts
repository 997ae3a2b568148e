/** Lays rows out in columns that fit the screen. Every cell is made harmless here. */
import type { Screen, Style } from './screen.ts';
import { plain, shorten, widthOf } from './text.ts';

export interface StyledCell {
  text: string;
  style?: Style;
  /** Dim text before and after `text`, such as a tree's branches and a footnote's mark. `text` is cut first. */
  before?: string;
  after?: string;
}

export type Cell = string | StyledCell;

export interface Column<Row> {
  title: string;
  cell(row: Row): Cell;
  /** The default is `right`, as suits figures. */
  align?: 'left' | 'right';
  /** When the table is too wide, columns with a rank go, the lowest first. One with no rank stays. */
  rank?: number;
  /** It is not missed, so `hidden` leaves it out, and it goes when it has nothing to show. */
  quiet?: boolean;
  /** Text that may be cut: where, and to how many cells, beside `before`, until a column is given up instead. */
  shrink?: { cut: 'start' | 'middle' | 'end'; to: number };
}

export interface Table {
  /** The heading, and then one line a row. */
  lines: string[];
  /** The titles of the columns that did not fit. */
  hidden: string[];
}

const GAP = 2;
const NARROWEST = 8;

interface Laid<Row> {
  column: Column<Row>;
  cells: Required<Omit<StyledCell, 'style'>>[] & StyledCell[];
  full: number;
  width: number;
}

function measure<Row>(column: Column<Row>, rows: readonly Row[]): Laid<Row> {
  const title: Cell = { text: column.title, style: 'bold' };
  const cells = [title, ...rows.map((row) => column.cell(row))].map((given) => {
    const {
      text,
      style,
      before = '',
      after = '',
    } = typeof given === 'string' ? ({ text: given } as StyledCell) : given;
    return { text: plain(text), style, before: plain(before), after: plain(after) };
  });
  const full = cells.reduce((most, { before, text, after }) => Math.max(most, widthOf(before + text + after)), 0);
  const least = ({ before, text, after }: (typeof cells)[number]): number =>
    widthOf(before) + Math.min(widthOf(text + after), column.shrink?.to ?? full);
  return { column, cells, full, width: cells.reduce((most, cell) => Math.max(most, least(cell)), 0) };
}

/** Gives up columns until the rest fit, then shares what is left among those that were cut. */
function fit<Row>(all: Laid<Row>[], screenWidth: number): Laid<Row>[] {
  let kept = all;
  const spare = (): number => screenWidth - kept.reduce((sum, { width }) => sum + width + GAP, -GAP);
  const ranked = all.filter(({ column }) => column.rank !== undefined);
  for (const laid of ranked.sort((a, b) => (a.column.rank ?? 0) - (b.column.rank ?? 0))) {
    if (spare() < 0) kept = kept.filter((other) => other !== laid);
  }
  for (const laid of kept.filter(({ column }) => column.shrink)) {
    laid.width = Math.min(laid.full, Math.max(NARROWEST, laid.width + spare()));
  }
  return kept;
}

function draw<Row>({ column, cells, width }: Laid<Row>, line: number, screen: Screen): string {
  const { text, style, after } = cells[line];
  const room = width - widthOf(after);
  const before = shorten(cells[line].before, Math.max(0, room - Math.min(widthOf(text), NARROWEST)), 'start');
  const shown = shorten(text, room - widthOf(before), column.shrink?.cut);
  const padding = ' '.repeat(Math.max(0, room - widthOf(before + shown)));
  const painted = screen.paint('dim', before) + screen.paint(style, shown) + screen.paint('dim', after);
  return column.align === 'left' ? painted + padding : padding + painted;
}

export function layOut<Row>(columns: Column<Row>[], rows: readonly Row[], screen: Screen): Table {
  const isBlank = ({ column, cells }: Laid<Row>): boolean =>
    column.quiet === true && cells.every(({ before, text, after }, line) => line === 0 || before + text + after === '');
  const all = columns.map((column) => measure(column, rows)).filter((laid) => !isBlank(laid));
  const kept = fit(all, screen.width);
  const lines = Array.from({ length: rows.length + 1 }, (_, line) =>
    kept
      .map((laid) => draw(laid, line, screen))
      .join(' '.repeat(GAP))
      .trimEnd(),
  );
  const hidden = all.filter((laid) => !kept.includes(laid) && !laid.column.quiet).map(({ column }) => column.title);
  return { lines, hidden: hidden.filter(Boolean) };
}

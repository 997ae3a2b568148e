/** Columns that several tables have. */
import { formatDuration } from '@kronicler/text/duration';
import { formatCount } from '@kronicler/text/figures';
import { type Caveats, FunctionName, type Placed } from './labels.tsx';
import type { Column } from './table.tsx';

export function nameColumn<Row extends Placed & Caveats>(href?: (row: Row) => string, title = 'Function'): Column<Row> {
  return {
    key: 'name',
    title,
    kind: 'main',
    cell: (row) => <FunctionName of={row} href={href?.(row)} />,
    order: (row) => row.name,
  };
}

type Screen = Column<never>['from'];

/** Text of lesser weight, cut to fit. */
export function asideColumn<Row>(key: string, title: string, from: Screen, text: (row: Row) => string): Column<Row> {
  return { key, title, from, kind: 'text', cell: (row) => <span class="aside clip">{text(row)}</span> };
}

type More<Row> = Partial<Column<Row>>;

/** `field` is the row's. Where no call was timed there is a dash, not a zero. */
export function durationColumn<Field extends string, Row extends Record<Field, number> & { timedCalls?: number }>(
  field: Field,
  title: string,
  more: More<Row> = {},
): Column<Row> {
  const cell = (row: Row): string => (row.timedCalls === 0 ? '–' : formatDuration(row[field]));
  return { key: field.replace(/Ns$/, ''), title, cell, order: (row) => row[field], ...more };
}

export function callsColumn<Row extends { calls: number }>(more: More<Row> = {}): Column<Row> {
  return {
    key: 'calls',
    title: 'Calls',
    cell: ({ calls }) => formatCount(calls),
    order: ({ calls }) => calls,
    ...more,
  };
}

export function errorsColumn<Row extends { errors: number }>(more: More<Row> = {}): Column<Row> {
  return {
    key: 'errors',
    title: 'Errors',
    cell: ({ errors }) => <span class={errors > 0 ? 'critical' : 'faint'}>{formatCount(errors)}</span>,
    order: ({ errors }) => errors,
    ...more,
  };
}

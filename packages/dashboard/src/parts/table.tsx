import { formatCount } from '@kronicler/text/figures';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { IconButton } from './controls.tsx';
import { Icon } from './icon.tsx';

export interface Column<Row> {
  key: string;
  title: string;
  about?: string;
  /** `main` takes the spare width. The default is a number. */
  kind?: 'main' | 'text' | 'centred';
  /** Left out on screens narrower than this. */
  from?: 'tablet' | 'laptop' | 'desktop';
  cell(row: Row): ComponentChildren;
  /** Makes it sortable. At first numbers fall and text rises. */
  order?(row: Row): number | string;
}

export interface Sort {
  key: string;
  reversed: boolean;
}

interface TableProps<Row> {
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  rowKey(row: Row): string;
  sort?: Sort;
  onSort?(sort: Sort): void;
}

const PAGE_ROWS = 50;

export function sortRows<Row>(rows: readonly Row[], columns: readonly Column<Row>[], sort: Sort): Row[] {
  const order = columns.find(({ key }) => key === sort.key)?.order ?? (() => 0);
  const collator = new Intl.Collator(undefined, { numeric: true });
  const sorted = rows.toSorted((first, second) => {
    const [a, b] = [order(first), order(second)];
    return typeof a === 'string' ? collator.compare(a, String(b)) : Number(b) - a;
  });
  return sort.reversed ? sorted.reverse() : sorted;
}

const classOf = ({ kind, from }: Column<never>): string => `${kind ?? 'number'}${from ? ` from-${from}` : ''}`;

export function Table<Row>({ columns, rows, rowKey, sort, onSort }: TableProps<Row>): VNode {
  const heading = (column: Column<Row>): VNode => {
    const { key, title, about, order, kind } = column;
    const isSorted = sort?.key === key;
    const direction = (kind === 'main') === sort?.reversed ? 'descending' : 'ascending';
    return (
      <th key={key} scope="col" class={classOf(column)} title={about} aria-sort={isSorted ? direction : undefined}>
        {order && onSort ? (
          <button type="button" onClick={() => onSort({ key, reversed: isSorted && !sort.reversed })}>
            {title}
            {isSorted && <Icon name="down" />}
          </button>
        ) : (
          title
        )}
      </th>
    );
  };
  return (
    <div class="table">
      <table>
        <thead>
          <tr>{columns.map(heading)}</tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={rowKey(row)}>
              {columns.map((column) => (
                <td key={column.key} class={classOf(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** The page that was asked for, or the nearest that there is. Pages count from 1. */
export function pageOf<Row>(
  rows: readonly Row[],
  asked: number,
  size: number = PAGE_ROWS,
): { page: number; shown: Row[] } {
  const page = Math.max(1, Math.min(Math.floor(asked) || 1, Math.ceil(rows.length / size)));
  return { page, shown: rows.slice((page - 1) * size, page * size) };
}

export function Pager(props: { page: number; total: number; size?: number; onPage(page: number): void }): VNode | null {
  const { page, total, size = PAGE_ROWS, onPage } = props;
  if (total <= size) return null;
  return (
    <nav class="pager" aria-label="Pages">
      <span class="muted">
        {formatCount((page - 1) * size + 1)}–{formatCount(Math.min(total, page * size))} of {formatCount(total)}
      </span>
      <IconButton icon="left" label="Previous page" disabled={page === 1} onClick={() => onPage(page - 1)} />
      <IconButton icon="right" label="Next page" disabled={page * size >= total} onClick={() => onPage(page + 1)} />
    </nav>
  );
}

type PagedProps<Row> = Omit<TableProps<Row>, 'sort' | 'onSort'> & { size?: number };

/** A table that minds its own order and page. */
export function PagedTable<Row>({ size, ...table }: PagedProps<Row>): VNode {
  const [sort, setSort] = useState<Sort>({ key: '', reversed: false });
  const [asked, setPage] = useState(1);
  const { page, shown } = pageOf(sortRows(table.rows, table.columns, sort), asked, size);
  const onSort = (next: Sort): void => {
    setSort(next);
    setPage(1);
  };
  return (
    <>
      <Table {...table} rows={shown} sort={sort} onSort={onSort} />
      <Pager page={page} total={table.rows.length} size={size} onPage={setPage} />
    </>
  );
}

/** With no rows, it says `none`. */
export function TableOrNone<Row>({ none, ...table }: PagedProps<Row> & { none: string }): VNode {
  return table.rows.length > 0 ? <PagedTable {...table} /> : <p class="nothing">{none}</p>;
}

/** A figure beside a bar of its share of the greatest. */
export function Meter({ share, children }: { share: number; children: ComponentChildren }): VNode {
  return (
    <span class="meter">
      {children}
      <span aria-hidden="true">
        <i style={{ width: `${Math.min(1, share || 0) * 100}%` }} />
      </span>
    </span>
  );
}

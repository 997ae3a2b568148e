import { countOf, formatCount } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { change, useAddress } from '../../data/address.ts';
import { useScope, useThresholds } from '../../data/scope.ts';
import { Card, Message } from '../../parts/card.tsx';
import { Chip, SearchBox, Segments, useSearch } from '../../parts/controls.tsx';
import { CaveatNotes } from '../../parts/notices.tsx';
import { Pager, pageOf, type Sort, sortRows, Table } from '../../parts/table.tsx';
import { type FunctionRow, functionColumns } from './columns.tsx';
import { useWithPercentiles, withPercentiles } from './percentiles.ts';
import { TableSettings } from './settings.tsx';
import { useTrends } from './trends.ts';

export const isFlagged = ({ level, rise }: FunctionRow): boolean =>
  level === 'critical' || level === 'warning' || rise !== undefined;

const KINDS: Record<string, [label: string, test: (row: FunctionRow) => boolean]> = {
  all: ['All', () => true],
  flagged: ['Flagged', isFlagged],
  failing: ['With errors', ({ errors }) => errors > 0],
  requests: ['Requests', ({ file, name }) => file === '' && /^([A-Z-]+ [/*]|\(unmatched\)$)/.test(name)],
};

/** `rows` lacks those that are hidden, or have too few calls. */
export function FunctionTable({ rows, total }: { rows: FunctionRow[]; total: number }): VNode {
  const { query } = useAddress();
  const hidden = query.getAll('hide');
  const leastCalls = Number(query.get('min'));
  const kind = Object.keys(KINDS).find((key) => key === query.get('only')) ?? 'all';
  const sortText = query.get('sort') ?? 'total';
  const sort = { key: sortText.replace(/^-/, ''), reversed: sortText.startsWith('-') };
  const matches = useSearch();
  const columns = functionColumns({
    thresholds: useThresholds(),
    mostTotalNs: rows[0]?.totalNs ?? 0,
    trendOf: ({ key }) => trends.get(key),
    hide: ({ key }) => change({ hide: [...hidden, key] }),
  });
  const listed = sortRows(
    rows.filter((row) => KINDS[kind][1](row) && matches(row)),
    columns,
    sort,
  );
  const { page, shown } = pageOf(listed, Number(query.get('page')));
  const scope = useScope();
  const { rows: filled, error } = useWithPercentiles(shown);
  const trends = useTrends(shown.map(({ key }) => key));

  const onSort = ({ key, reversed }: Sort): void =>
    change({ sort: (reversed ? '-' : '') + key, page: undefined }, 'replace');
  const offered = Object.entries(KINDS).filter(
    ([key, [, test]]) => key !== 'requests' || key === kind || rows.some(test),
  );
  const sheet = async () =>
    (await withPercentiles(listed, scope)).map(({ key, level, rise, cpu, heap, gc, histogram, ...figures }) => ({
      ...figures,
      health: level,
      baselineMeanNs: rise?.baselineMeanNs,
    }));
  const tools = (
    <>
      {hidden.length > 0 && <Chip text={`${hidden.length} hidden`} title="Show them again" keys={['hide']} />}
      {leastCalls > 1 && (
        <Chip text={`At least ${countOf(leastCalls, 'call')}`} title="Show them again" keys={['min']} />
      )}
      <SearchBox label="Search functions" />
      <Segments
        label="Which functions"
        value={kind}
        options={offered.map(([key, [label]]) => [key, label] as const)}
        onChange={(only) => change({ only: only === 'all' ? undefined : only, page: undefined })}
      />
      <TableSettings />
    </>
  );
  const showAll = (): void => change({ q: undefined, only: undefined, hide: undefined, min: undefined });
  return (
    <Card
      title="Functions"
      hint={listed.length < total ? `${formatCount(listed.length)} of ${formatCount(total)}` : formatCount(total)}
      tools={tools}
      sheet={sheet}
    >
      {listed.length === 0 ? (
        <Message icon="search" title="No function matches">
          <button type="button" class="button" onClick={showAll}>
            Show all {formatCount(total)}
          </button>
        </Message>
      ) : (
        <Table columns={columns} rows={filled} rowKey={({ key }) => key} sort={sort} onSort={onSort} />
      )}
      <Pager
        page={page}
        total={listed.length}
        onPage={(next) => change({ page: next > 1 ? String(next) : undefined })}
      />
      {error && (
        <footer>
          <p role="alert">The percentiles could not be loaded. {error.message}</p>
        </footer>
      )}
      <CaveatNotes of={shown} />
    </Card>
  );
}

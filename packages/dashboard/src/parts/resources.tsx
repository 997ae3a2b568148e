import type { FunctionTotals } from '@kronicler/http/api/answers';
import type { VNode } from 'preact';
import { keyOf } from '../data/address.ts';
import { cpuCaveat, hasResources, RESOURCE_COLUMNS } from '../shared/resources.ts';
import { Card } from './card.tsx';
import { nameColumn } from './columns.tsx';
import { type Column, PagedTable } from './table.tsx';

/** Nothing, unless one of the functions opted in to `cpu`, `memory` or `gc`. */
export function Resources({ of }: { of: readonly FunctionTotals[] }): VNode | null {
  const rows = of.filter(hasResources);
  if (rows.length === 0) return null;
  const used = RESOURCE_COLUMNS.filter(({ value }) => rows.some((row) => value(row) !== undefined));
  const columns = used.map(
    ({ key, title, value, format }): Column<FunctionTotals> => ({
      key,
      title,
      cell(row) {
        const figure = value(row);
        return figure === undefined ? <span class="faint">–</span> : format(figure);
      },
      order: (row) => value(row) ?? -Number.MAX_VALUE,
    }),
  );
  const sheet = () =>
    rows.map((row) => ({
      name: row.name,
      file: row.file,
      ...Object.fromEntries(used.map(({ key, value }) => [key, value(row)])),
    }));
  return (
    <Card title="Resources" hint="over the calls for which they were measured" sheet={sheet}>
      <PagedTable columns={[nameColumn(), ...columns]} rows={rows} rowKey={keyOf} size={10} />
      {cpuCaveat(rows) && <p class="pager faint">{cpuCaveat(rows)}</p>}
    </Card>
  );
}

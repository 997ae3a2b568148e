/** Who calls a function, and what it calls. */
import type { TreeNode } from '@kronicler/query';
import { formatShare } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { keyOf } from '../../data/address.ts';
import type { Answer } from '../../data/api.ts';
import type { Loaded } from '../../data/use-loaded.ts';
import { Await, Card } from '../../parts/card.tsx';
import { callsColumn, durationColumn, nameColumn } from '../../parts/columns.tsx';
import { type Column, Meter, TableOrNone } from '../../parts/table.tsx';

const COLUMNS: Column<TreeNode>[] = [
  nameColumn(),
  callsColumn({ from: 'tablet' }),
  durationColumn('totalNs', 'Total'),
  {
    key: 'share',
    title: 'Share',
    cell: ({ share }) => <Meter share={share}>{formatShare(share)}</Meter>,
    order: ({ share }) => share,
  },
];

export function Relatives(props: { title: string; hint: string; none: string; tree: Loaded<Answer<'tree'>> }): VNode {
  const { title, hint, none, tree } = props;
  const rows = tree.data?.roots[0]?.children ?? [];
  return (
    <Card title={title} hint={hint} sheet={() => rows.map(({ children, ...figures }) => figures)}>
      <Await loaded={tree}>
        {() => <TableOrNone columns={COLUMNS} rows={rows} rowKey={keyOf} size={8} none={none} />}
      </Await>
    </Card>
  );
}

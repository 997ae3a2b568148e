/** Figures grouped by host: of everything, and of one function. A row narrows the page to its host. */
import type { FunctionId, FunctionStats } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { formatCount, formatShare } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { keyOf, linkTo } from '../data/address.ts';
import type { Answer } from '../data/api.ts';
import { errorShare } from '../data/counts.ts';
import { useAnswer } from '../data/scope.ts';
import { Await, Card } from '../parts/card.tsx';
import { callsColumn, durationColumn, errorsColumn } from '../parts/columns.tsx';
import { CaveatBadges, type Caveats, labelOf } from '../parts/labels.tsx';
import { NoCalls } from '../parts/no-calls.tsx';
import { Notices } from '../parts/notices.tsx';
import { type Column, Meter, PagedTable } from '../parts/table.tsx';

type Host = Answer<'host-totals'>['hosts'][number];
type FunctionOnHost = FunctionStats & { host: string };

function hostColumn<Row extends { host: string } & Caveats>(href: (host: string) => string): Column<Row> {
  return {
    key: 'host',
    title: 'Host',
    kind: 'main',
    cell: (row) => (
      <span class="function-name">
        <a class="clip" data-row href={href(row.host)}>
          {labelOf(row.host)}
        </a>
        <CaveatBadges of={row} />
      </span>
    ),
    order: ({ host }) => host,
  };
}

function Loaded({ answer }: { answer: Answer<'host-totals'> }): VNode {
  const rows = answer.hosts.toSorted((a, b) => b.selfNs - a.selfNs);
  const columns: Column<Host>[] = [
    hostColumn((host) => linkTo('overview', { host })),
    callsColumn(),
    errorsColumn({ from: 'tablet' }),
    { key: 'failed', title: 'Failed', from: 'tablet', cell: (row) => formatShare(errorShare(row)), order: errorShare },
    {
      key: 'dropped',
      title: 'Dropped',
      from: 'tablet',
      cell: ({ dropped }) => <span class={dropped > 0 ? 'warning' : 'faint'}>{formatCount(dropped)}</span>,
      order: ({ dropped }) => dropped,
    },
    durationColumn('selfNs', 'Captured time', {
      about: 'All self times, added up',
      cell: ({ selfNs }) => <Meter share={selfNs / rows[0].selfNs}>{formatDuration(selfNs)}</Meter>,
    }),
  ];
  const dropped = rows.reduce((sum, row) => sum + row.dropped, 0);
  return (
    <>
      <Notices of={[{ ...answer, dropped }]} />
      <Card title="Hosts" hint="open one to see it alone; a function's page compares them" sheet={() => rows}>
        <PagedTable columns={columns} rows={rows} rowKey={({ host }) => host} />
      </Card>
    </>
  );
}

export function HostsView(): VNode {
  return (
    <Await loaded={useAnswer('host-totals', {})}>
      {(answer) => (answer.hosts.length > 0 ? <Loaded answer={answer} /> : <NoCalls answer={answer} />)}
    </Await>
  );
}

export function ByHost({ of: { name, file } }: { of: FunctionId }): VNode {
  const loaded = useAnswer('hosts', { function: keyOf({ name, file }) });
  const rows = (loaded.data?.hosts ?? [])
    .flatMap(({ host, functions }) => functions.map((stats): FunctionOnHost => ({ host, ...stats })))
    .sort((a, b) => b.meanNs - a.meanNs);
  const columns: Column<FunctionOnHost>[] = [
    hostColumn((host) => linkTo('function', { name, file, host })),
    callsColumn({ from: 'tablet' }),
    errorsColumn({ from: 'tablet' }),
    durationColumn('p50Ns', 'p50', { from: 'laptop' }),
    durationColumn('p95Ns', 'p95'),
    durationColumn('p99Ns', 'p99', { from: 'tablet' }),
    durationColumn('maxNs', 'Max', { from: 'laptop' }),
    durationColumn('meanNs', 'Mean', {
      cell: ({ meanNs, timedCalls }) =>
        timedCalls === 0 ? '–' : <Meter share={meanNs / rows[0].meanNs}>{formatDuration(meanNs)}</Meter>,
    }),
  ];
  return (
    <Card
      title="By host"
      hint="the slowest first"
      sheet={() => rows.map(({ cpu, heap, gc, histogram, ...row }) => row)}
    >
      <Await loaded={loaded}>
        {() => <PagedTable columns={columns} rows={rows} rowKey={({ host }) => host} size={10} />}
      </Await>
    </Card>
  );
}

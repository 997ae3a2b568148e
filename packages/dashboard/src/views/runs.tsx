import { formatDuration } from '@kronicler/text/duration';
import { formatCount } from '@kronicler/text/figures';
import { plain } from '@kronicler/text/plain-text';
import type { VNode } from 'preact';
import { linkTo } from '../data/address.ts';
import type { Answer } from '../data/api.ts';
import { useAnswer } from '../data/scope.ts';
import { formatMoment, withIsoTimes } from '../data/times.ts';
import { Await, Card } from '../parts/card.tsx';
import { asideColumn } from '../parts/columns.tsx';
import { Badge } from '../parts/labels.tsx';
import { NoCalls } from '../parts/no-calls.tsx';
import { Notices } from '../parts/notices.tsx';
import { type Column, PagedTable } from '../parts/table.tsx';

type Run = Answer<'runs'>['runs'][number];

const spanOf = ({ firstNs, lastNs }: Run): number => Number(BigInt(lastNs) - BigInt(firstNs));

function labelColumn(key: 'service' | 'release' | 'host', title: string, from: Column<Run>['from']): Column<Run> {
  return { ...asideColumn<Run>(key, title, from, (run) => plain(run[key])), order: (run) => run[key] };
}

const COLUMNS: Column<Run>[] = [
  {
    key: 'start',
    title: 'First call',
    kind: 'main',
    cell: ({ id, firstNs, coarseClock }) => (
      <span class="function-name">
        <a data-row href={linkTo('overview', { run: id, since: undefined, until: undefined })}>
          {formatMoment(firstNs)}
        </a>
        {coarseClock && <Badge>coarse clock</Badge>}
        <span class="place clip">{plain(id)}</span>
      </span>
    ),
    order: ({ firstNs }) => -Number(firstNs),
  },
  labelColumn('service', 'Service', 'laptop'),
  labelColumn('release', 'Release', 'tablet'),
  labelColumn('host', 'Host', 'tablet'),
  { key: 'pid', title: 'Process', from: 'laptop', cell: ({ pid }) => pid || '–' },
  { key: 'threads', title: 'Threads', from: 'laptop', cell: ({ threads }) => threads, order: ({ threads }) => threads },
  {
    key: 'span',
    title: 'Span',
    about: 'From its first call to its last',
    cell: (run) => formatDuration(spanOf(run)),
    order: spanOf,
  },
  {
    key: 'calls',
    title: 'Timed calls',
    cell: ({ timedCalls }) => formatCount(timedCalls),
    order: ({ timedCalls }) => timedCalls,
  },
];

function Loaded({ answer }: { answer: Answer<'runs'> }): VNode {
  const rows = answer.runs.toReversed();
  const sheet = () => rows.map(({ startedNs, ...run }) => withIsoTimes(run));
  return (
    <>
      <Notices of={[answer]} />
      <Card title="Runs" hint="a run is one process's life; open one to see it alone" sheet={sheet}>
        <PagedTable columns={COLUMNS} rows={rows} rowKey={({ id }) => id} />
      </Card>
    </>
  );
}

export function RunsView(): VNode {
  return (
    <Await loaded={useAnswer('runs', {})}>
      {(answer) => (answer.runs.length > 0 ? <Loaded answer={answer} /> : <NoCalls answer={answer} />)}
    </Await>
  );
}

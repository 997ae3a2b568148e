/** The slowest single calls, and the times that a thread was stuck. */
import { formatDuration } from '@kronicler/text/duration';
import { formatShare } from '@kronicler/text/figures';
import { plain } from '@kronicler/text/plain-text';
import { formatIsoTime } from '@kronicler/text/time';
import type { ComponentChildren, VNode } from 'preact';
import { callLink, change, functionLink, useAddress } from '../data/address.ts';
import type { Answer } from '../data/api.ts';
import { useAnswer } from '../data/scope.ts';
import { formatMoment } from '../data/times.ts';
import type { Loaded } from '../data/use-loaded.ts';
import { Await, Card } from '../parts/card.tsx';
import { asideColumn, durationColumn, nameColumn } from '../parts/columns.tsx';
import { Segments } from '../parts/controls.tsx';
import { Badge, CaveatBadges, labelOf, placeOf } from '../parts/labels.tsx';
import { CaveatNotes, Notices } from '../parts/notices.tsx';
import { type Column, Meter, PagedTable, TableOrNone } from '../parts/table.tsx';

type SlowCall = Answer<'slowest'>['calls'][number];
type Stall = Answer<'stalls'>['stalls'][number];

function contextOf({ details, callers }: SlowCall): string {
  if (details?.args?.length) return plain(details.args.join(', '));
  return callers.length > 0 ? `called by ${labelOf(callers[callers.length - 1].name)}` : '';
}

function callColumns(mostNs: number, ofOneFunction: boolean): Column<SlowCall>[] {
  const started = (call: SlowCall): VNode => (
    <span class="function-name">
      <a data-row href={callLink(call)}>
        {formatMoment(call.startNs, 1)}
      </a>
      <CaveatBadges of={call} />
      <span class="place clip">{contextOf(call)}</span>
    </span>
  );
  const start = { key: 'start', title: 'Started', order: ({ startNs }: SlowCall) => Number(startNs) };
  const first: Column<SlowCall>[] = ofOneFunction
    ? [{ ...start, kind: 'main', cell: started }]
    : [
        nameColumn(callLink),
        asideColumn('context', 'Context', 'desktop', contextOf),
        { ...start, kind: 'text', from: 'tablet', cell: ({ startNs }) => formatMoment(startNs) },
      ];
  return [
    ...first,
    {
      key: 'outcome',
      title: '',
      kind: 'text',
      cell: ({ error, details }) =>
        error && (
          <Badge tone="critical" about={details?.error?.message}>
            failed
          </Badge>
        ),
    },
    asideColumn('release', 'Release', 'laptop', ({ run }) => plain(run.release)),
    {
      key: 'busy',
      title: 'Busy',
      from: 'tablet',
      about: 'The share of it that held the thread',
      cell: ({ busyNs, durationNs }) => formatShare(busyNs / durationNs),
      order: ({ busyNs, durationNs }) => busyNs / Math.max(1, durationNs),
    },
    durationColumn('selfNs', 'Self', { from: 'laptop' }),
    durationColumn('durationNs', 'Duration', {
      cell: ({ durationNs }) => <Meter share={durationNs / mostNs}>{formatDuration(durationNs)}</Meter>,
    }),
  ];
}

export function SlowCalls(props: {
  loaded: Loaded<Answer<'slowest'>>;
  ofOneFunction?: boolean;
  tools?: ComponentChildren;
}): VNode {
  const { loaded, ofOneFunction = false, tools } = props;
  const calls = loaded.data?.calls ?? [];
  const sheet = () =>
    calls.map(({ name, file, line, startNs, durationNs, selfNs, busyNs, error, weight, run, details }) => ({
      ...{ name, file, line, start: formatIsoTime(BigInt(startNs)), durationNs, selfNs, busyNs, error, weight },
      ...{ run: run.id, release: run.release, host: run.host, args: details?.args?.join(', ') },
    }));
  const columns = callColumns(calls[0]?.durationNs, ofOneFunction);
  const rowKey = (call: SlowCall): string => String(calls.indexOf(call));
  return (
    <Card title="Slowest calls" hint="open one to see inside it" tools={tools} sheet={sheet}>
      <Await loaded={loaded}>
        {() => (
          <TableOrNone columns={columns} rows={calls} rowKey={rowKey} none="No timed call is stored for this range." />
        )}
      </Await>
      <CaveatNotes of={calls} />
    </Card>
  );
}

/** Its functions, outermost first, with the middle of a deep one left out. */
function Stack({ stack, omitted = 0 }: Stall): VNode {
  if (stack.length === 0) return <span class="muted">Outside any captured function</span>;
  const shown = stack.length > 6 ? [...stack.slice(0, 2), undefined, ...stack.slice(-3)] : stack;
  return (
    <span class="trail">
      {shown.map((call, at) =>
        call ? (
          <a key={at} href={functionLink(call)} title={placeOf(call)}>
            {labelOf(call.name)}
          </a>
        ) : (
          <span key={at}>{stack.length + omitted - 5} more</span>
        ),
      )}
    </span>
  );
}

const STALL_COLUMNS: Column<Stall>[] = [
  { key: 'stack', title: 'Where', kind: 'main', cell: (stall) => <Stack {...stall} /> },
  {
    key: 'start',
    title: 'Started',
    kind: 'text',
    from: 'tablet',
    cell: ({ startNs }) => formatMoment(startNs),
    order: ({ startNs }) => Number(startNs),
  },
  asideColumn(
    'thread',
    'Thread',
    'laptop',
    ({ run }) => `${plain(run.host)}, pid ${run.pid}${run.threadId > 0 ? `, worker ${run.threadId}` : ''}`,
  ),
  durationColumn('heldNs', 'Held for at least'),
];

function StuckThreads({ stalls }: Answer<'stalls'>): VNode {
  const sheet = () =>
    stalls.map(({ startNs, heldNs, run, stack }) => ({
      start: formatIsoTime(BigInt(startNs)),
      heldNs,
      run: run.id,
      host: run.host,
      stack: stack.map(({ name }) => name).join(' > '),
    }));
  return (
    <Card title="Stuck threads" hint="code that kept the event loop from turning" sheet={sheet}>
      <PagedTable
        columns={STALL_COLUMNS}
        rows={stalls}
        rowKey={({ startNs, run }) => `${run.id} ${run.threadId} ${startNs}`}
        size={5}
      />
    </Card>
  );
}

export function SlowView(): VNode {
  const each = useAddress().query.get('each') !== 'any';
  const stalls = useAnswer('stalls', {});
  const slowest = useAnswer('slowest', { limit: '50', perFunction: each ? '3' : undefined, treeSize: '0' });
  const tools = (
    <Segments
      label="Which calls"
      value={each}
      options={[
        [true, '3 of each function'],
        [false, 'Overall'],
      ]}
      onChange={(on) => change({ each: on ? undefined : 'any' })}
    />
  );
  return (
    <>
      <Notices of={[slowest.data, stalls.data]} />
      {stalls.data && stalls.data.stalls.length > 0 && <StuckThreads {...stalls.data} />}
      <SlowCalls loaded={slowest} tools={tools} />
    </>
  );
}

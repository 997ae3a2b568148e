/** Errors, by function, type and message. */
import type { FunctionStats } from '@kronicler/query';
import { countOf, formatCount, formatShare } from '@kronicler/text/figures';
import { plain } from '@kronicler/text/plain-text';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { CallsChart } from '../charts/calls-chart.tsx';
import { callLink, functionLink, keyOf } from '../data/address.ts';
import type { Answer } from '../data/api.ts';
import { errorShare } from '../data/counts.ts';
import { bucketOf, useAnswer, useScope } from '../data/scope.ts';
import { formatMoment, withIsoTimes } from '../data/times.ts';
import type { Loaded } from '../data/use-loaded.ts';
import { Await, Card, Message } from '../parts/card.tsx';
import { callsColumn, errorsColumn, nameColumn } from '../parts/columns.tsx';
import { Icon } from '../parts/icon.tsx';
import { labelOf, placeOf } from '../parts/labels.tsx';
import { NoCalls } from '../parts/no-calls.tsx';
import { Notices } from '../parts/notices.tsx';
import { StackTrace } from '../parts/stack-trace.tsx';
import { type Column, Meter, PagedTable, Pager, pageOf } from '../parts/table.tsx';

const GROUPS_A_PAGE = 20;

function Group({ group }: { group: Answer<'errors'>['groups'][number] }): VNode {
  const { type, message, count, firstNs, lastNs, example } = group;
  const { error, args } = example.details ?? {};
  return (
    <details class="error-group">
      <summary data-row>
        <Icon name="right" />
        <span class="what">
          <span class="clip">
            <b>{labelOf(type)}</b> {plain(message)}
          </span>
          <span class="clip muted">
            in {labelOf(group.name)} <span class="faint">{placeOf(group)}</span>
          </span>
        </span>
        <span class="muted from-tablet">last {formatMoment(lastNs)}</span>
        <b class="count">{formatCount(count)}</b>
      </summary>
      <div class="body">
        {error && <StackTrace error={error} />}
        {args && <pre class="code">{args.map(plain).join('\n') || 'No arguments'}</pre>}
        <div class="row">
          <a class="button" href={callLink(example)}>
            Open this call
          </a>
          <a class="button" href={functionLink(group)}>
            Open the function
          </a>
          <span class="muted">
            The latest of {formatCount(count)}
            {example.id > 0 && `, call ${example.id}`}. The first was on {formatMoment(firstNs)}.
          </span>
        </div>
      </div>
    </details>
  );
}

export function ErrorGroups({ loaded }: { loaded: Loaded<Answer<'errors'>> }): VNode {
  const { groups = [], withoutDetails = 0, notices } = loaded.data ?? {};
  const unrecorded = withoutDetails - (notices?.ungroupedErrors ?? 0);
  const [asked, setPage] = useState(1);
  const { page, shown } = pageOf(groups, asked, GROUPS_A_PAGE);
  const sheet = () => groups.map(({ example, ...group }) => withIsoTimes(group));
  return (
    <Card title="Error groups" hint="by function, type and message" sheet={sheet}>
      <Await loaded={loaded}>
        {() => (
          <div>
            {shown.map((group) => (
              <Group key={keyOf(group) + group.type + group.message} group={group} />
            ))}
          </div>
        )}
      </Await>
      <Pager page={page} total={groups.length} size={GROUPS_A_PAGE} onPage={setPage} />
      {unrecorded > 0 && (
        <footer>
          <p>
            {countOf(unrecorded, 'error has', 'errors have')} no details here: they were not asked for, or have expired.
            Mark a function <code>{'// @capture errors'}</code> to record their type, message and stack.
          </p>
        </footer>
      )}
    </Card>
  );
}

const COLUMNS: Column<FunctionStats>[] = [
  nameColumn(),
  callsColumn({ from: 'tablet' }),
  errorsColumn(),
  {
    key: 'rate',
    title: 'Rate',
    cell: (row) => <Meter share={errorShare(row)}>{formatShare(errorShare(row))}</Meter>,
    order: errorShare,
  },
];

function Failing({ stats, rows }: { stats: Answer<'stats'>; rows: FunctionStats[] }): VNode {
  const series = useAnswer('series', { bucket: bucketOf(useScope().grid), percentiles: '0' });
  const errors = useAnswer('errors', {});
  return (
    <>
      <Notices of={[stats, series.data, errors.data]} />
      <div class="pair">
        <CallsChart series={series} only="errors" />
        <Card
          title="Failing functions"
          hint="an error counts in each that it passes through"
          sheet={() => rows.map(({ name, file, line, calls, errors }) => ({ name, file, line, calls, errors }))}
        >
          <PagedTable columns={COLUMNS} rows={rows} rowKey={keyOf} size={5} />
        </Card>
      </div>
      <ErrorGroups loaded={errors} />
    </>
  );
}

export function ErrorsView(): VNode {
  return (
    <Await loaded={useAnswer('stats', { sort: 'errors' })}>
      {(stats) => {
        const rows = stats.functions.filter(({ errors }) => errors > 0);
        if (stats.matched === 0) return <NoCalls answer={stats} />;
        if (rows.length > 0) return <Failing stats={stats} rows={rows} />;
        return (
          <>
            <Notices of={[stats]} />
            <Message icon="check" title="No captured call failed">
              <p>
                A call fails when it throws or rejects. A request fails when it ends with a 5xx status or is aborted.
              </p>
            </Message>
          </>
        );
      }}
    </Await>
  );
}

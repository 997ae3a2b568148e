/** One release against another, function by function. It is `kr compare`, with the same intervals. */
import type { CompareMetric, FunctionChange } from '@kronicler/query/compare';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatChange, formatCount, formatShare } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { change, keyOf, useAddress } from '../data/address.ts';
import type { Answer } from '../data/api.ts';
import { useAnswer, useScope } from '../data/scope.ts';
import { Await, Card, Figure, Figures, Message } from '../parts/card.tsx';
import { nameColumn } from '../parts/columns.tsx';
import { SearchBox, Segments, Select, useSearch } from '../parts/controls.tsx';
import { Icon } from '../parts/icon.tsx';
import { Badge, type Caveats, labelOf, type Tone } from '../parts/labels.tsx';
import { CaveatNotes, Notice, Notices } from '../parts/notices.tsx';
import { type Column, TableOrNone } from '../parts/table.tsx';
import { caveatsOfChange, intervalOf, NOTABLE_COMMON_CHANGE, sideSize } from '../shared/comparison.ts';

type Row = FunctionChange & Caveats;

const METRICS: CompareMetric[] = ['mean', 'p50', 'p90', 'p95', 'p99'];
const VERDICTS: Record<FunctionChange['verdict'], [label: string, tone?: Tone]> = {
  slower: ['Slower', 'critical'],
  faster: ['Faster', 'good'],
  unclear: ['No clear change'],
  added: ['Added', 'plain'],
  removed: ['Removed', 'plain'],
};
/** The interval's scale runs from this many times faster to this many times slower. */
const WIDEST_RATIO = 4;
const FEW_RUNS = 3;

function Interval({ change, verdict }: Row): VNode | null {
  if (!change) return null;
  const across = (fraction: number): number =>
    50 + 50 * Math.max(-1, Math.min(1, Math.log(Math.max(1e-9, 1 + fraction)) / Math.log(WIDEST_RATIO)));
  return (
    <span class={`interval ${verdict}`} aria-hidden="true">
      <i style={{ left: `${across(change.low)}%`, right: `${100 - across(change.high)}%` }} />
      <b style={{ left: `${across(change.estimate)}%` }} />
    </span>
  );
}

function sideColumn(side: 'before' | 'after', title: string): Column<Row> {
  const cell = ({ [side]: figures }: Row): VNode => (
    <span title={figures && countOf(figures.calls, 'call')}>{figures ? formatDuration(figures.valueNs) : '–'}</span>
  );
  return { key: side, title, from: 'tablet', cell, order: (row) => row[side]?.valueNs ?? -1 };
}

const COLUMNS: Column<Row>[] = [
  nameColumn(),
  {
    key: 'verdict',
    title: 'Verdict',
    kind: 'text',
    from: 'tablet',
    cell({ verdict }) {
      const [label, tone] = VERDICTS[verdict];
      return tone ? <Badge tone={tone}>{label}</Badge> : <span class="muted">{label}</span>;
    },
  },
  sideColumn('before', 'Before'),
  sideColumn('after', 'After'),
  {
    key: 'change',
    title: 'Change',
    cell: ({ change, verdict }) => (
      <span class={VERDICTS[verdict][1] ?? 'muted'}>{change ? formatChange(change.estimate) : verdict}</span>
    ),
    order: ({ change }) => change?.estimate ?? 0,
  },
  { key: 'plot', title: 'Faster · slower', kind: 'centred', from: 'laptop', cell: (row) => <Interval {...row} /> },
  {
    key: 'interval',
    title: 'Interval',
    from: 'laptop',
    cell: (row) => row.change && <span class="muted">{intervalOf(row)}</span>,
  },
];

function withCaveats(row: FunctionChange): Row {
  // JSON has no Infinity: an interval with no upper end comes as null.
  const change = row.change && { ...row.change, high: row.change.high ?? Number.POSITIVE_INFINITY };
  return { ...row, change, ...caveatsOfChange(row) };
}

function Compared({ comparison, labels }: { comparison: Answer<'compare'>; labels: string[] }): VNode {
  const { before, after, functions, confidence, commonChange = 0, metric } = comparison;
  const matches = useSearch();
  const absent = [before, after].findIndex(({ calls }) => calls === 0);
  if (absent !== -1) {
    return (
      <Message icon="search" title={`Release ${labels[absent]} has no calls here`}>
        <p>The time range and the other filters apply to both releases.</p>
        <button
          type="button"
          class="button"
          onClick={() => change({ since: undefined, until: undefined, host: undefined })}
        >
          Compare over all time
        </button>
      </Message>
    );
  }
  const rows = functions.filter((row) => matches(row)).map(withCaveats);
  const count = (verdict: string): number => functions.filter((row) => row.verdict === verdict).length;
  const sheet = () =>
    rows.map(({ name, file, line, verdict, sampled, before, after, change }) => ({
      ...{ name, file, line, metric, verdict, sampled, beforeNs: before?.valueNs, afterNs: after?.valueNs },
      ...{
        beforeCalls: before?.calls,
        afterCalls: after?.calls,
        change: change?.estimate,
        low: change?.low,
        high: change?.high,
      },
    }));
  return (
    <>
      <Notices of={[{ ...before, dropped: before.dropped + after.dropped }, after]} />
      {Math.abs(commonChange) >= NOTABLE_COMMON_CHANGE && (
        <Notice tone="plain" title={`Most functions moved together, by about ${formatChange(commonChange)}.`}>
          That may be the machine, so the intervals reach that much further.
        </Notice>
      )}
      <Figures>
        <Figure label="Before" value={labels[0]}>
          {sideSize(before)}
        </Figure>
        <Figure label="After" value={labels[1]}>
          {sideSize(after)}
        </Figure>
        <Figure label="Slower" value={formatCount(count('slower'))} tone={count('slower') > 0 && 'critical'}>
          of {countOf(functions.length, 'function')}
        </Figure>
        <Figure label="Faster" value={formatCount(count('faster'))} tone={count('faster') > 0 && 'good'}>
          of {countOf(functions.length, 'function')}
        </Figure>
        <Figure label="No clear change" value={formatCount(count('unclear'))}>
          {count('added')} added, {count('removed')} removed
        </Figure>
      </Figures>
      <Card
        title="Changes"
        hint={`in the ${metric} of a call`}
        tools={<SearchBox label="Search functions" />}
        sheet={sheet}
      >
        <TableOrNone columns={COLUMNS} rows={rows} rowKey={keyOf} none="No function matches the search." />
        <CaveatNotes of={rows} />
        <footer>
          <p>
            The intervals hold all at once with {formatShare(confidence)} confidence, and allow for noise between runs.
            {Math.min(before.runs, after.runs) < FEW_RUNS &&
              ` With fewer than ${FEW_RUNS} runs a side that noise is mostly assumed, and only large changes show.`}
          </p>
        </footer>
      </Card>
    </>
  );
}

export function ReleasesView(): VNode {
  const { query } = useAddress();
  const { releases } = useScope().store;
  const after = query.get('after') ?? releases[0];
  const before = query.get('before') ?? releases[releases.indexOf(after) + 1] ?? releases[0];
  const metric = METRICS.find((each) => each === query.get('metric')) ?? 'mean';
  const comparison = useAnswer('compare', releases.length > 1 ? { before, after, metric } : undefined);
  if (releases.length < 2) {
    return (
      <Message icon="rise" title="There is only one release so far">
        <p>
          A run's release is the version in package.json, or <code>KRONICLER_RELEASE</code>. Once a second has run, this
          page shows which functions it made slower or faster. <code>kr compare</code> can also compare runs and time
          ranges.
        </p>
      </Message>
    );
  }
  const options = [...new Set([...releases, before, after])].map((release) => [release, labelOf(release)] as const);
  return (
    <>
      <div class="row">
        <Select
          label="Before"
          value={before}
          options={options}
          onChange={(release) => change({ before: release, after })}
        />
        <Icon name="right" />
        <Select
          label="After"
          value={after}
          options={options}
          onChange={(release) => change({ before, after: release })}
        />
        <Segments
          label="Figure to compare"
          value={metric}
          options={METRICS.map((each) => [each, each === 'mean' ? 'Mean' : each] as const)}
          onChange={(next) => change({ metric: next })}
        />
      </div>
      <Await loaded={comparison}>
        {(data) => <Compared comparison={data} labels={[before, after].map(labelOf)} />}
      </Await>
    </>
  );
}

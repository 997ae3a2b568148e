import type { FunctionStats } from '@kronicler/query';
import { stepsFor } from '@kronicler/query/charts/log-steps';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatShare } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { CallsChart, perBucket } from '../../charts/calls-chart.tsx';
import { HeatMap } from '../../charts/heat-map.tsx';
import { Histogram } from '../../charts/histogram.tsx';
import { type Line, SeriesChart } from '../../charts/series-chart.tsx';
import { functionIn, functionLink, keyOf, useAddress } from '../../data/address.ts';
import type { Answer } from '../../data/api.ts';
import { errorShare, formatRate, headlineCount } from '../../data/counts.ts';
import { bucketOf, useAnswer, useScope, useThresholds } from '../../data/scope.ts';
import { Await, Card, Figure, Figures } from '../../parts/card.tsx';
import { describeRise, Health, levelOf, risesIn } from '../../parts/health.tsx';
import { Icon } from '../../parts/icon.tsx';
import { CAVEATS, placeOf } from '../../parts/labels.tsx';
import { NoCalls } from '../../parts/no-calls.tsx';
import { Notice, Notices } from '../../parts/notices.tsx';
import { Resources } from '../../parts/resources.tsx';
import { type Grid, onGrid } from '../../shared/grid.ts';
import { ErrorGroups } from '../errors.tsx';
import { ByHost } from '../hosts.tsx';
import { SlowCalls } from '../slow.tsx';
import { Relatives } from './relatives.tsx';
import { TimeSplit } from './time-split.tsx';

const HISTOGRAM_BARS = 56;
const HEAT_MAP_ROWS = 28;
const LINES = [
  ['meanNs', 'Mean', 'series-1', true],
  ['p50Ns', 'p50', 'series-2', false],
  ['p95Ns', 'p95', 'series-3', false],
  ['p99Ns', 'p99', 'series-4', false],
  ['maxNs', 'Max', 'series-5', true],
] as const;

function percentileLines(grid: Grid, series: Answer<'series'>): Line[] {
  const points = onGrid(grid, series.lines[0]?.points);
  return LINES.map(([key, label, colour, startsHidden]) => {
    const values = points.map((point) => (point?.timedCalls ? (point[key] ?? null) : null));
    return { key, label, colour, startsHidden, values };
  });
}

function Headline({ stats }: { stats: FunctionStats }): VNode {
  const { sinceMs, untilMs } = useScope();
  const { calls, errors, sampled, timedCalls } = stats;
  const time = (key: keyof FunctionStats & `${string}Ns`): string =>
    timedCalls === 0 ? '–' : `${sampled ? '~' : ''}${formatDuration(stats[key])}`;
  return (
    <Figures>
      <Figure label="Calls" value={headlineCount(calls)}>
        {sampled ? `${headlineCount(timedCalls)} timed` : formatRate(calls, untilMs - sinceMs)}
      </Figure>
      <Figure label="Errors" value={headlineCount(errors)}>
        {formatShare(errorShare(stats))} of calls
      </Figure>
      <Figure label="Mean" value={time('meanNs')}>
        deviation {time('stdDevNs')}
      </Figure>
      <Figure label="p50" value={time('p50Ns')}>
        min {time('minNs')}
      </Figure>
      <Figure label="p95" value={time('p95Ns')}>
        p90 {time('p90Ns')}
      </Figure>
      <Figure label="p99" value={time('p99Ns')}>
        max {time('maxNs')}
      </Figure>
      <Figure label="Total" value={time('totalNs')}>
        self {time('selfNs')}
      </Figure>
    </Figures>
  );
}

function Loaded({ stats, answer }: { stats: FunctionStats; answer: Answer<'stats'> }): VNode {
  const { grid, store, filter } = useScope();
  const thresholds = useThresholds();
  const one = { function: keyOf(stats) };
  const steps = (buckets: number): string => String(stepsFor(stats.minNs, stats.maxNs, buckets));
  const series = useAnswer('series', { ...one, bucket: bucketOf(grid), histogram: steps(HEAT_MAP_ROWS) });
  const spread = useAnswer('stats', { ...one, histogram: steps(HISTOGRAM_BARS) });
  const [rise] = risesIn(useAnswer('baselines', one).data);
  const [callers, callees] = [useAnswer('callers', one), useAnswer('tree', one)];
  const slowest = useAnswer('slowest', { ...one, limit: '10', treeSize: '0' });
  const errors = useAnswer('errors', stats.errors > 0 ? one : undefined);
  return (
    <>
      <div class="subject">
        {stats.file && <code>{placeOf(stats)}</code>}
        <span class="faint">Health:</span>
        <Health level={levelOf(stats, thresholds)} rise={rise} thresholds={thresholds} />
        <a class="button" href={functionLink(stats, 'flame')}>
          <Icon name="flame" /> Flame graph
        </a>
      </div>
      <Notices of={[answer, series.data]} />
      {rise && (
        <Notice tone="info" title="It is far slower than usual.">
          {describeRise(rise)}
        </Notice>
      )}
      {CAVEATS.filter(({ applies }) => applies(stats)).map(({ label, about }) => (
        <Notice key={label} tone="plain" title={`${label[0].toUpperCase()}${label.slice(1)}.`}>
          {about}
        </Notice>
      ))}
      <Headline stats={stats} />
      <div class="pair">
        <SeriesChart
          title="Percentiles"
          hint={`of the calls, ${perBucket(grid)}`}
          kind="lines"
          unit="duration"
          grid={grid}
          loaded={series}
          lines={(data) => percentileLines(grid, data)}
        />
        <HeatMap grid={grid} series={series} />
        <CallsChart series={series} />
        <Card
          title="Histogram"
          hint={`${countOf(stats.calls, 'call')} by duration`}
          sheet={() => spread.data?.functions[0]?.histogram ?? []}
        >
          <div class="chart">
            <Await loaded={spread}>
              {({ functions }) => <Histogram stats={{ ...stats, histogram: functions[0]?.histogram }} />}
            </Await>
          </div>
        </Card>
      </div>
      <TimeSplit stats={stats} />
      <div class="pair">
        <Relatives
          title="Callers"
          hint="its time, by who called it"
          none="No captured function called it."
          tree={callers}
        />
        <Relatives
          title="Callees"
          hint="its time, by what it called"
          none="It called no captured function."
          tree={callees}
        />
      </div>
      {store.hosts.length > 1 && filter.host === undefined && filter.run === undefined && <ByHost of={stats} />}
      <SlowCalls loaded={slowest} ofOneFunction />
      {stats.errors > 0 && <ErrorGroups loaded={errors} />}
      <Resources of={[stats]} />
    </>
  );
}

export function FunctionView(): VNode {
  const loaded = useAnswer('stats', { function: keyOf(functionIn(useAddress())) });
  return (
    <Await loaded={loaded}>
      {(answer) =>
        answer.matched > 0 ? (
          <Loaded stats={answer.functions[0]} answer={answer} />
        ) : (
          <NoCalls answer={answer} title="No calls of this function here" />
        )
      }
    </Await>
  );
}

import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatCount, formatShare } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { CallsChart } from '../../charts/calls-chart.tsx';
import { keyOf, linkTo, useAddress } from '../../data/address.ts';
import type { Answer } from '../../data/api.ts';
import { errorShare, formatRate, headlineCount } from '../../data/counts.ts';
import { bucketOf, useAnswer, useScope, useThresholds } from '../../data/scope.ts';
import { Await, Figure, Figures } from '../../parts/card.tsx';
import { levelOf, risesIn } from '../../parts/health.tsx';
import { NoCalls } from '../../parts/no-calls.tsx';
import { Notice, Notices } from '../../parts/notices.tsx';
import { Resources } from '../../parts/resources.tsx';
import type { FunctionRow } from './columns.tsx';
import { FunctionTable, isFlagged } from './function-table.tsx';
import { usePercentilesParameter } from './percentiles.ts';
import { SelfTimeChart } from './self-time-chart.tsx';

function Headline({
  stats,
  rows,
  stalls,
}: {
  stats: Answer<'stats'>;
  rows: FunctionRow[];
  stalls?: Answer<'stalls'>;
}): VNode {
  const { sinceMs, untilMs } = useScope();
  const sum = (key: 'calls' | 'errors'): number => stats.functions.reduce((total, each) => total + each[key], 0);
  const [calls, errors] = [sum('calls'), sum('errors')];
  const flagged = rows.filter(isFlagged);
  const critical = flagged.filter(({ level }) => level === 'critical').length;
  const reasons = [
    [critical, 'critical'],
    [flagged.filter(({ level }) => level === 'warning').length, 'warning'],
    [flagged.filter(({ rise }) => rise).length, 'above usual'],
  ].filter(([count]) => count !== 0);
  const [longest] = stalls?.stalls ?? [];
  return (
    <Figures>
      <Figure label="Calls" value={headlineCount(calls)}>
        {formatRate(calls, untilMs - sinceMs)}
      </Figure>
      <Figure label="Errors" value={headlineCount(errors)}>
        {errors > 0 ? (
          <a href={linkTo('errors')}>{formatShare(errorShare({ calls, errors }))} of calls</a>
        ) : (
          'no call failed'
        )}
      </Figure>
      <Figure label="Flagged" value={formatCount(flagged.length)} tone={critical > 0 && 'critical'}>
        {flagged.length === 0 ? (
          `of ${countOf(rows.length, 'function')}`
        ) : (
          <a href={linkTo('overview', { only: 'flagged' })}>
            {reasons.map((reason) => reason.join('\u00a0')).join(' · ')}
          </a>
        )}
      </Figure>
      <Figure
        label="Stuck threads"
        value={stalls ? formatCount(stalls.stalls.length + (stalls.notices.unlistedStalls ?? 0)) : '–'}
      >
        {longest ? (
          <a href={linkTo('slow')}>the longest for {formatDuration(longest.heldNs)}</a>
        ) : (
          stalls && 'none reported'
        )}
      </Figure>
      <Figure label="Dropped calls" value={headlineCount(stats.dropped)} tone={stats.dropped > 0 && 'warning'}>
        {stats.dropped > 0 ? `${formatShare(stats.dropped / (calls + stats.dropped))} of all calls` : 'none counted'}
      </Figure>
    </Figures>
  );
}

/** Mounted once the table's figures are here, so that the server answers that question first. */
function Loaded({ stats }: { stats: Answer<'stats'> }): VNode {
  const { grid } = useScope();
  const { query } = useAddress();
  const thresholds = useThresholds();
  const series = useAnswer('series', { bucket: bucketOf(grid), percentiles: '0' });
  const stalls = useAnswer('stalls', {});
  const baselines = useAnswer('baselines', series.data && {});
  const [hidden, leastCalls] = [query.getAll('hide'), Number(query.get('min'))];
  const rows = useMemo(() => {
    const rises = new Map(risesIn(baselines.data).map((rise) => [keyOf(rise), rise]));
    return stats.functions
      .map(
        (each): FunctionRow => ({
          ...each,
          key: keyOf(each),
          level: levelOf(each, thresholds),
          rise: rises.get(keyOf(each)),
        }),
      )
      .filter(({ key, calls }) => !hidden.includes(key) && !(calls < leastCalls));
  }, [stats, baselines.data, hidden.join(), leastCalls, thresholds.warningNs, thresholds.criticalNs]);
  const total = stats.functions.length;
  return (
    <>
      <Notices of={[stats, series.data]} />
      {baselines.error && (
        <Notice tone="warning" title="Baselines were not checked.">
          {baselines.error.message}
        </Notice>
      )}
      <Headline stats={stats} rows={rows} stalls={stalls.data} />
      <div class="pair">
        <CallsChart series={series} />
        <SelfTimeChart rows={rows} whole={series.data} total={total} />
      </div>
      <FunctionTable rows={rows} total={total} />
      <Resources of={rows} />
    </>
  );
}

export function Overview(): VNode {
  return (
    <Await loaded={useAnswer('stats', usePercentilesParameter())}>
      {(stats) => (stats.matched > 0 ? <Loaded stats={stats} /> : <NoCalls answer={stats} />)}
    </Await>
  );
}

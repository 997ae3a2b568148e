import type { FunctionStats } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatShare } from '@kronicler/text/figures';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { linearAxis, logTicks, shortCount, shortDuration } from '../shared/axes.ts';
import { along, axisOf, barHeights, MARKS, rangeOf } from '../shared/histogram-bars.ts';
import { Swatch, TooltipLine } from './plot.tsx';

/** Calls by duration, on a logarithmic axis, with the percentiles marked. */
export function Histogram({ stats }: { stats: FunctionStats }): VNode {
  const [pointed, setPointed] = useState(-1);
  const { histogram: buckets = [] } = stats;
  if (buckets.length === 0) return <p class="nothing">No call was timed.</p>;
  const [fromNs, toNs] = axisOf(buckets);
  const across = (ns: number): number => along(ns, fromNs, toNs) * 100;
  const heights = barHeights(buckets);
  const { ticks, top } = linearAxis(Math.max(...heights), 'count');
  const up = (calls: number): string => `${(calls / top) * 100}%`;
  const all = buckets.reduce((sum, { calls }) => sum + calls, 0);
  const bucket = buckets[pointed];
  const upTo = buckets.slice(0, pointed + 1).reduce((sum, { calls }) => sum + calls, 0);
  return (
    <>
      <div
        class="histogram"
        role="img"
        aria-label={`Calls by duration, from ${formatDuration(fromNs)} to ${formatDuration(toNs)}`}
      >
        {ticks.map((tick) => (
          <span key={tick} class="level" style={{ bottom: up(tick) }} data-label={shortCount(tick)} />
        ))}
        {buckets.map((each, at) => (
          <span
            key={each.fromNs}
            class="bar"
            style={{ left: `${across(each.fromNs)}%`, right: `${100 - across(each.toNs)}%` }}
            onPointerEnter={() => setPointed(at)}
            onPointerLeave={() => setPointed(-1)}
          >
            <i style={{ height: up(heights[at]) }} />
          </span>
        ))}
        {MARKS.map(([label, key, colour]) => (
          <span key={label} class="mark" style={{ left: `${across(stats[key])}%`, color: `var(--${colour})` }} />
        ))}
        {logTicks(Math.max(1, fromNs), toNs, 6).map((ns) => (
          <span key={ns} class="tick" style={{ left: `${across(ns)}%` }}>
            {shortDuration(ns)}
          </span>
        ))}
        {bucket && (
          <div
            class={`tooltip ${across(bucket.toNs) > 50 ? 'before' : 'after'}`}
            style={{ left: `${across(bucket.toNs)}%` }}
          >
            <TooltipLine label={rangeOf(bucket)} value={countOf(bucket.calls, 'call')} />
            <TooltipLine label="This fast or faster" value={formatShare(upTo / all)} />
          </div>
        )}
      </div>
      <div class="legend">
        {MARKS.map(([label, key, colour]) => (
          <span key={label}>
            <Swatch colour={colour} /> {label} {formatDuration(stats[key])}
          </span>
        ))}
      </div>
    </>
  );
}

/** Everything that a report shows, asked of the source once. */
import { type Grid, gridOf, onGrid } from '@kronicler/dashboard/grid';
import * as query from '@kronicler/query';
import { type ChartRange, chartRange, logHistogram, stepsFor } from '@kronicler/query/charts';
import { functionKey } from '@kronicler/query/filter';
import { usualRuns } from '@kronicler/query/statistics';
import type { Reader } from '../reader.ts';

export interface ReportFigures {
  stats: query.Stats;
  /** Those with the most total time, each with a histogram to draw. */
  top: query.FunctionStats[];
  runs: query.RunSummary[];
  range: ChartRange;
  /** Calls that are in the totals, but too far off in time to be in `range`. */
  strayCalls: number;
  grid: Grid;
  /** By bucket. */
  points: (query.SeriesPoint | undefined)[];
  errors: query.ErrorGroup[];
  stalls: query.StallReport[];
  notices: query.Notices;
}

const HISTOGRAM_BARS = 40;

/** Undefined if no run is in the range. */
export async function gatherFigures(
  { source, filter }: Reader,
  stats: query.Stats,
  options: { top: number; bucketNs?: number },
): Promise<ReportFigures | undefined> {
  const answer = await query.runs(source, filter);
  const { runs } = answer;
  const usual = await usualRuns(source, filter, answer);
  const usualRange = chartRange(usual.runs, filter, options);
  const range = usualRange ?? chartRange(runs, filter, options);
  if (!range) return undefined;
  const grid = gridOf(range.sinceNs, range.untilNs, range.bucketNs);
  const series = await query.series(source, usualRange ? usual.filter : filter, {
    bucketNs: range.bucketNs,
    percentiles: false,
  });

  const leaders = stats.functions.slice(0, options.top);
  const functions = leaders.map(({ file, name }) => ({ file, name }));
  const detailed = await query.stats(source, { ...filter, functions }, { histograms: true });
  const histograms = new Map(detailed.functions.map((each) => [functionKey(each), each.histogram]));
  const top = leaders.map((each) => ({
    ...each,
    histogram: logHistogram(histograms.get(functionKey(each)) ?? [], stepsFor(each.minNs, each.maxNs, HISTOGRAM_BARS)),
  }));

  const errors = stats.functions.some((each) => each.errors > 0) ? await query.errors(source, filter) : undefined;
  const stalls = await query.stalls(source, filter);
  return {
    stats,
    top,
    runs,
    range,
    strayCalls: usualRange ? usual.strayCalls : 0,
    grid,
    points: onGrid(grid, series.lines[0]?.points),
    errors: errors?.groups ?? [],
    stalls: stalls.stalls,
    notices: {
      ...stats.notices,
      rounded: stats.notices.rounded || series.notices.rounded,
      ungroupedErrors: errors?.notices.ungroupedErrors,
      expiredStalls: stalls.notices.expiredStalls,
      unlistedStalls: stalls.notices.unlistedStalls,
    },
  };
}

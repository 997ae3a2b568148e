/**
 * Covers a range with the widest rollups that fit it, and with rows at its edges. A stream that lacks the rows or the
 * narrow rollups of an edge, because they were never shipped or have expired, is rounded to those that it has.
 */
import { DAY_LEVEL, LEVEL_MS } from '@kronicler/store/format';
import { all, among, any, between, whole } from '../clickhouse/sql.ts';
import { FAILED, from, type Selection, type Span, startsBetween } from './selection.ts';

export interface Buckets {
  bucketMs: number;
  originMs: number;
}

export interface Cover {
  /** On rollups and path_rollups. Absent when none is used. */
  rollups?: string;
  /** On calls, and on tallies. */
  rows?: string;
  tallies?: string;
  rounded: boolean;
}

const ROW_LEVEL = -1;
const LEVELS = [DAY_LEVEL, 1, 0];
export const MIDDLE_MS = '(first_ms + intDiv(last_ms - first_ms, 2))';
/** Of a call or tally. Division rounds towards zero, and times before 1970 must round down. */
export const START_MS = 'intDiv(start_ns - if(start_ns < 0, 999999, 0), 1000000)';

/** The start of the bucket that holds a millisecond. */
export function bucketAt(ms: string, { bucketMs, originMs }: Buckets): string {
  const [width, past] = [whole(bucketMs), `(${ms} - (${whole(originMs)}))`];
  return `toInt64(intDiv(${past} - if(${past} < 0, ${width} - 1, 0), ${width}) * ${width} + (${whole(originMs)}))`;
}

const isEmpty = ([fromMs, toMs]: Span): boolean => fromMs >= toMs;
const inward = ([fromMs, toMs]: Span, ms: number): Span => [Math.ceil(fromMs / ms) * ms, Math.floor(toMs / ms) * ms];
const outward = ([fromMs, toMs]: Span, ms: number): Span => [Math.floor(fromMs / ms) * ms, Math.ceil(toMs / ms) * ms];

function without(span: Span, hole: Span): Span[] {
  const parts: Span[] = isEmpty(hole)
    ? [span]
    : [
        [span[0], hole[0]],
        [hole[1], span[1]],
      ];
  return parts.filter((part) => !isEmpty(part));
}

interface Step {
  /** Windows of this level that are taken whole, and those that the rest of the range lies in. */
  taken: Span[];
  cut: Span[];
  /** What is taken at this level and above. */
  covered: Span;
}

/** By level. */
function stepsFor({ inner, outer }: Selection, buckets: Buckets | undefined): Step[] {
  const steps: Step[] = [];
  let covered: Span = [0, 0];
  for (const level of LEVELS) {
    const widthMs = LEVEL_MS[level];
    const isAligned = !buckets || (buckets.bucketMs % widthMs === 0 && buckets.originMs % widthMs === 0);
    const fitting = isAligned ? inward(inner, widthMs) : covered;
    const taken = without(fitting, covered);
    if (!isEmpty(fitting)) covered = fitting;
    steps[level] = { taken, cut: without(outer, covered).map((span) => outward(span, widthMs)), covered };
  }
  return steps;
}

function windows(level: number, spans: Span[]): string {
  return all(`level = ${level}`, any(...spans.map((span) => between('start_ms', ...span))));
}

function times(spans: Span[]): string {
  const ns = (ms: number): bigint | undefined => (Number.isFinite(ms) ? BigInt(ms) * 1_000_000n : undefined);
  return any(...spans.map(([fromMs, toMs]) => startsBetween(ns(fromMs), ns(toMs))));
}

/** By level: the streams that have nothing complete below it where the range cuts it. */
async function findCoarse(selection: Selection, steps: Step[]): Promise<Map<number, bigint[]>> {
  const { connection, streams } = selection;
  const wholes = LEVELS.map((level) => `sumIf(size, ${windows(level, steps[level].cut)}) AS whole${level}`);
  const parts = [1, 2].map((level) => `sumIf(size, ${windows(level - 1, steps[level].cut)}) AS parts${level}`);
  const wanted = any(...LEVELS.map((level) => windows(level, steps[Math.min(DAY_LEVEL, level + 1)].cut)));
  // Parts are shipped before their wholes, so they are counted after them.
  const sizes = await connection.select<Record<string, bigint>>(
    `SELECT stream, ${[...wholes, ...parts]} ${from(selection, 'rollups', all('fn = 0', wanted, streams))}
     GROUP BY stream`,
  );
  const inMinutes = new Map<bigint, number>();
  const count = async (table: 'calls' | 'tallies', size: string): Promise<void> => {
    const found = await connection.select<{ stream: bigint; held: number }>(
      `SELECT stream, toFloat64(sum(${size})) AS held ${from(selection, table, all(times(steps[0].cut), streams))}
       GROUP BY stream`,
    );
    for (const { stream, held } of found) inMinutes.set(stream, (inMinutes.get(stream) ?? 0) + held);
  };
  if (sizes.some(({ whole0 }) => whole0 > 0n)) {
    await Promise.all([count('calls', `1 + (${FAILED})`), count('tallies', 'untimed + errors')]);
  }
  const coarse = new Map<number, bigint[]>();
  for (const size of sizes) {
    const partsAt = (level: number): number | bigint => size[`parts${level}`] ?? inMinutes.get(size.stream) ?? 0;
    const level = LEVELS.find((each) => partsAt(each) < size[`whole${each}`]);
    if (level !== undefined && !coarse.get(level)?.push(size.stream)) coarse.set(level, [size.stream]);
  }
  return coarse;
}

export async function cover(selection: Selection, buckets: Buckets | undefined, rowsOnly = false): Promise<Cover> {
  const { connection, inner, outer, streams, testsRows } = selection;
  const tallies = testsRows ? undefined : all(selection.times, streams);
  if (testsRows || rowsOnly) return { rows: selection.rows, tallies, rounded: false };

  const steps = stepsFor(selection, buckets);
  const edges = without(outer, steps[0].covered);
  // A range of whole minutes or hours has no edges, but a stream may have lost those rollups too.
  const coarse = steps[DAY_LEVEL].cut.length > 0 ? await findCoarse(selection, steps) : new Map<number, bigint[]>();
  const isFine = coarse.size > 0 ? `NOT ${among('stream', [...coarse.values()].flat())}` : undefined;
  const takenFrom = (floor: number): string[] =>
    LEVELS.filter((level) => level >= floor && steps[level].taken.length > 0).map((level) =>
      windows(level, steps[level].taken),
    );
  const fine = takenFrom(ROW_LEVEL);
  const classes = fine.length > 0 ? [all(isFine, any(...fine))] : [];
  const rough: string[] = [];
  for (const [level, keys] of coarse) {
    const cut = windows(level, steps[level].cut);
    classes.push(
      all(among('stream', keys), any(...takenFrom(level), all(cut, between(MIDDLE_MS, inner[0], outer[1])))),
    );
    rough.push(all(among('stream', keys), cut));
  }
  let rounded = false;
  if (rough.length > 0) {
    const overlaps = all(between('last_ms', outer[0], Infinity), between('first_ms', -Infinity, outer[1]));
    const fits = all(
      between('first_ms', inner[0], Infinity),
      between('last_ms', -Infinity, inner[1]),
      buckets && `${bucketAt('first_ms', buckets)} = ${bucketAt('last_ms', buckets)}`,
    );
    const condition = all('fn = 0', any(...rough), overlaps, `NOT ${fits}`);
    rounded = (await connection.select(`SELECT level ${from(selection, 'rollups', condition)} LIMIT 1`)).length > 0;
  }
  const atEdges = edges.length > 0 ? all(times(edges), selection.times, streams, isFine) : undefined;
  return {
    rollups: classes.length > 0 ? all(any(...classes), streams) : undefined,
    rows: atEdges,
    tallies: atEdges,
    rounded,
  };
}

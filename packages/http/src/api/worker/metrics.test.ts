import { expect, test } from 'vitest';
import { exposition } from './metrics.ts';

/** Two calls of up to a microsecond, one of up to 25, and one of over a minute. */
const buckets = [2, 0, 1, ...new Array(19).fill(0), 1];
const counter = {
  service: 'shop',
  file: 'a.ts',
  name: 'f',
  calls: 9,
  errors: 3,
  totalNs: 61.5e9,
  buckets,
  shown: true,
};
const linesOf = (...counters) => exposition({ counters, dropped: 7 }).split('\n');

test('buckets add up, and times are in seconds', () => {
  const labels = 'service="shop",file="a.ts",function="f"';
  const lines = linesOf(counter);
  expect(lines.filter((line) => !/^#|_bucket/.test(line))).toEqual([
    `kronicler_calls_total{${labels}} 9`,
    `kronicler_errors_total{${labels}} 3`,
    `kronicler_call_duration_seconds_sum{${labels}} 61.5`,
    `kronicler_call_duration_seconds_count{${labels}} 4`,
    'kronicler_dropped_total 7',
    '',
  ]);
  const upTo = lines.flatMap((line) => line.split(`kronicler_call_duration_seconds_bucket{${labels},le=`).slice(1));
  expect(upTo.slice(0, 3)).toEqual(['"0.000001"} 2', '"0.00001"} 2', '"0.000025"} 3']);
  expect(upTo.slice(-2)).toEqual(['"60"} 3', '"+Inf"} 4']);
});

test('a label escapes backslashes, quotes and line feeds', () => {
  expect(linesOf({ ...counter, file: 'a\\b', name: 'say "hi"\n' })).toContain(
    String.raw`kronicler_calls_total{service="shop",file="a\\b",function="say \"hi\"\n"} 9`,
  );
});

test('a function that gave up its series is left out, and every family is still declared', () => {
  expect(linesOf({ ...counter, shown: false }).filter((line) => !line.startsWith('# HELP'))).toEqual([
    '# TYPE kronicler_calls_total counter',
    '# TYPE kronicler_errors_total counter',
    '# TYPE kronicler_call_duration_seconds histogram',
    '# TYPE kronicler_dropped_total counter',
    'kronicler_dropped_total 7',
    '',
  ]);
});

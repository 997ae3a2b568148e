import { expect, test } from 'vitest';
import { readRuntimeSettings } from './runtime-settings.ts';

function read(environment) {
  const problems = [];
  return { ...readRuntimeSettings(environment, (problem) => problems.push(problem)), problems };
}

test('an empty environment gives the defaults', () => {
  expect(read({})).toEqual({
    dir: '.kronicler_data',
    overflow: 'drop',
    sampling: true,
    worker: true,
    stallNs: 1e9,
    shipExitMs: 2000,
    retention: {},
    problems: [],
  });
});

test.for([
  ['KRONICLER_OVERFLOW', ' Wait ', { overflow: 'wait' }],
  ['KRONICLER_SAMPLING', '"OFF"', { sampling: false }],
  ['KRONICLER_SAMPLING', 'Auto', { sampling: true }],
  ['KRONICLER_WORKER', '0', { worker: false }],
  ['KRONICLER_STALL', '250 ms', { stallNs: 250e6 }],
  ['KRONICLER_STALL', '1.5s', { stallNs: 1.5e9 }],
  ['KRONICLER_STALL', 'off', { stallNs: Number.POSITIVE_INFINITY }],
  ['KRONICLER_MAX_SIZE', '500MB', { retention: { maxRawBytes: 500e6 } }],
  ['KRONICLER_MAX_SIZE', '2GiB', { retention: { maxRawBytes: 2 ** 31 } }],
  ['KRONICLER_KEEP_DAYS', '30', { retention: { rollupDays: 30 } }],
  ['KRONICLER_STALL', '2 seconds', { stallNs: 2e9 }],
  ['KRONICLER_SHIP_EXIT_WAIT', '1m30s', { shipExitMs: 90_000 }],
  ['KRONICLER_MAX_SIZE', '1073741824', { retention: { maxRawBytes: 2 ** 30 } }],
  ['KRONICLER_MAX_SIZE', '512Mi', { retention: { maxRawBytes: 2 ** 29 } }],
  ['KRONICLER_MAX_SIZE', 'off', { retention: { maxRawBytes: Number.POSITIVE_INFINITY } }],
  ['KRONICLER_KEEP_DAYS', '365 days', { retention: { rollupDays: 365 } }],
  ['KRONICLER_KEEP_DAYS', '1Y', { retention: { rollupDays: 365 } }],
  ['KRONICLER_KEEP_DAYS', '0.5', { retention: { rollupDays: 0.5 } }],
  ['KRONICLER_DIR', '', { dir: '.kronicler_data' }],
])('%s=%s is understood', ([key, value, expected]) => {
  expect(read({ [key]: value })).toMatchObject({ ...expected, problems: [] });
});

test.for([
  ['KRONICLER_ENABLED', 'flase'],
  ['KRONICLER_SAMPLING', '10%'],
  ['KRONICLER_STALL', '500'],
  ['KRONICLER_STALL', '5constructor'],
])('%s=%s is reported, and leaves the default', ([key, value]) => {
  expect(read({ [key]: value })).toEqual({ ...read({}), problems: [expect.stringContaining(`${key} is "${value}"`)] });
});

test.for([
  ...['500', '0', '-1GB', '1.500MB', '1,500MB', '10%', '1e9'].map((value) => ['KRONICLER_MAX_SIZE', value]),
  ...['0', '-1', '6m', '6M', '1.000', '1,000', 'no', '90 # days'].map((value) => ['KRONICLER_KEEP_DAYS', value]),
])('%s=%s is reported, and no default deletes anything', ([key, value]) => {
  expect(read({ [key]: value })).toMatchObject({
    retention: { maxRawBytes: Number.POSITIVE_INFINITY, rollupDays: Number.POSITIVE_INFINITY },
    problems: [expect.stringContaining(`${key} is "${value}"`)],
  });
});

test('a limit that can be read holds beside one that cannot', () => {
  expect(read({ KRONICLER_MAX_SIZE: '1GB', KRONICLER_KEEP_DAYS: 'long' }).retention).toEqual({
    maxRawBytes: 1e9,
    rollupDays: Number.POSITIVE_INFINITY,
  });
});

import { expect, test } from 'vitest';
import { FILTER_PARAMETERS, Parameters } from './parameters.ts';

const read = (search) => new Parameters(search, [...FILTER_PARAMETERS, 'n']);

test('a filter is read from the query string', () => {
  const times = 'since=2001-09-09T01:46:40Z&until=2001-09-09T01:46:41.500Z';
  const search = `name=a+b&name=c%26d&function=["a.ts","f"]&${times}&host=web&errors&minDuration=1.5ms`;
  expect(read(search).filter()).toEqual({
    names: ['a b', 'c&d'],
    functions: [{ file: 'a.ts', name: 'f' }],
    sinceNs: 1_000_000_000_000_000_000n,
    untilNs: 1_000_000_001_500_000_000n,
    host: 'web',
    errorsOnly: true,
    minDurationNs: 1_500_000,
  });
  expect(read('').filter()).toEqual({});
});

test.each([
  ['nmae=a', 'Unknown parameter "nmae". This route takes name, file,'],
  ['run=a&run=b', 'run: it may be given once at most.'],
  ['name=a&'.repeat(201), 'name: it may be given 200 times at most.'],
  ['function=f', 'function: write a function as JSON'],
  ['function=["a.ts",1]', 'function: write a function as JSON'],
  ['errors=yes', 'errors: it must be true or false.'],
  ['since=1h&until=2h', 'since: it must be before until.'],
])('a wrong query names its parameter (%#)', (search, message) => {
  expect(() => read(search).filter()).toThrow(RangeError);
  expect(() => read(search).filter()).toThrow(message);
});

test('a flag is on unless it is 0 or false', () => {
  const flags = ['n', 'n=1', 'n=TRUE', 'n=0', 'n=false', ''].map((search) => read(search).flag('n'));
  expect(flags).toEqual([true, true, true, false, false, undefined]);
});

test('a whole number may be at either bound', () => {
  expect([read('n=1').whole('n', 1, 9), read('n=9').whole('n', 1, 9)]).toEqual([1, 9]);
  for (const text of ['0', '10', '1.5', '1e0', '']) {
    expect(() => read(`n=${text}`).whole('n', 1, 9)).toThrow('n: it must be a whole number from 1 to 9.');
  }
});

test('a choice is one of those listed', () => {
  expect(read('n=b').choice('n', ['a', 'b'])).toBe('b');
  expect(() => read('n=c').choice('n', ['a', 'b'])).toThrow('n: it must be one of a, b.');
});

test('the next page keeps the rest of the query', () => {
  expect(read('name=a&n=1&name=b').with('n', 2)).toBe('?name=a&n=2&name=b');
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { makeFolder, removeFolder } from '../../../../test/support/project.ts';
import { joinCallers, splitCallers } from '../call-record.ts';
import { encodeCsv } from '../export/csv.ts';
import { CALL_FIELDS } from '../export/fields.ts';
import { encodeJson, encodeNdjson } from '../export/json.ts';
import { encodeParquet } from '../export/parquet.ts';
import { fileCalls } from './check/file-calls.ts';
import { NumberMarks } from './check/number-marks.ts';

const dir = makeFolder();
afterAll(() => removeFolder(dir));

async function read(content, options = {}) {
  const path = join(dir, 'input');
  writeFileSync(path, content);
  const seen = { marks: new NumberMarks(options.decimalMark), rounded: 0, zoneless: 0 };
  const calls = [];
  for await (const batch of fileCalls(path, options, seen)) calls.push(...batch.map(({ call }) => call));
  return calls;
}

async function collect(chunks) {
  const parts = [];
  for await (const chunk of chunks) parts.push(Buffer.from(chunk));
  return Buffer.concat(parts);
}

const essentials = (calls) => calls.map(({ name, startNs, durationNs }) => [name, startNs, durationNs]);
const START = 1_796_308_200_123_456_789n;
const ISO = '2026-12-03T14:30:00.123456789Z';
const CSV = `name,start,durationNs\ncafé,${ISO},1234567\n"a,b",${ISO},20\n`;
const EXPECTED = [
  ['café', START, 1_234_567],
  ['a,b', START, 20],
];
const fields = (name, ns) => ({
  id: 0,
  fields: [{ type: 'Name', value: name }, ...['START', 'START', ns].map((value) => ({ type: 'Epoch', value }))],
});
const python = (rows, indent) => JSON.stringify(rows, null, indent).replaceAll('"START"', START);

describe('gives the same calls for', () => {
  test.each(
    Object.entries({
      'Python lists': `[[0,"café",${START},1234567],[1,"a,b",${START},20]]`,
      'Python lists, one a line': `[0,"café",${START},1234567]\r\n\r\n[1,"a,b",${START},20]`,
      'Python fields': python([fields('café', 1234567), fields('a,b', 20)]),
      'Python fields under a key': python({ seen: [[1]], logs: [fields('café', 1234567), fields('a,b', 20)] }, 2),
      CSV,
      gzip: gzipSync(CSV),
      'a byte-order mark and CRLF': `\uFEFF${CSV.replaceAll('\n', '\r\n')}`,
      'UTF-16 with tabs': Buffer.from(`\uFEFF${CSV.replace(/,(?!b)/g, '\t')}`, 'utf16le'),
      'a title, empty rows and other titles': `sep=;\nCalls, "December\n;;\nDuration (ns);Note;NAME;Start Time;\n1.234.567;;café;${ISO};\n;;;;\n20,00;x;a,b;${ISO};\n`,
      'thousands and spaces': `name, start, durationNs\ncafé, ${ISO}, "1,234,567"\n"a,b" , ${ISO} , 20.0`,
      'a rounded startNs beside start': `name,startNs,start,durationNs\ncafé,1.79631E+18,${ISO},1.234567E+06\n"a,b",1796308200123450000,${ISO},20`,
      'two files joined': `${CSV.split('"')[0]}name,start,durationNs\n"a,b",${ISO},20`,
    }),
  )('%s', async (_, content) => expect(essentials(await read(content))).toEqual(EXPECTED));

  test('a code page that is named', async () => {
    expect(essentials(await read(Buffer.from(CSV, 'latin1'), { encoding: 'windows-1252' }))).toEqual(EXPECTED);
  });
});

test.each([
  [`${CSV}f,${ISO},fast\n`, 'line 4', 'durationNs "fast" is not a number'],
  [`Title\n\nname,start,durationNs\n"two\nlines",${ISO},1\n\nf,${ISO},-5\n`, 'line 7', 'is negative'],
  [`${CSV}f,${ISO}`, 'line 4', 'it has 2 cells'],
  [`${CSV}"f,${ISO},1\ng,${ISO},1\n`, 'line 4', 'a quote is not closed'],
  [`${CSV}f,01/02/2026 10:00,1`, 'line 4', 'could be 2026-01-02 or 2026-02-01'],
  [`${CSV}f,30:00.1,1`, 'line 4', 'is not a date with a time of day'],
  [`${CSV}f,${ISO},1.000`, 'line 4', 'could have thousands or decimals'],
  ['name,startNs,durationNs\nf,1.79631E+18,1', 'line 2', 'was rounded'],
  [Buffer.from(CSV, 'latin1'), 'line 2', '--encoding'],
  ['name,calls,meanNs\nf,1,2', '', 'totals by function'],
  ['[[0,"f",1,2],[1,"g",1]]', 'line 1, row 2', 'expected [id, name, startNs, durationNs]'],
  ['[\n[0,"f",1,2],\n[1,"g",1', 'line 3', 'cut short'],
  ['[\n[0,"f",1,2],\nnull\n]', 'line 3', 'expected a row'],
  ['{"name":"f","startNs":"1","durationNs":2}\n{"name":"f","startNs":"1"}', 'line 2', 'durationNs is missing'],
  ['{"name":"f","startNs":"1","durationNs":2,}', 'line 1', 'not valid JSON'],
  ['PAR1 and no more', '', 'damaged or cut short'],
  ['{"name":"f","startNs":"1","durationNs":2,"details":{"args":[1]}}', 'line 1', 'has "args" in a form'],
  ['PK\x03\x04', '', 'Save the sheet as CSV'],
  [' \n', '', 'it is empty'],
])('names the place and the fault in bad file %#', async (content, place, problem) => {
  await expect(read(content)).rejects.toMatchObject({ place, message: expect.stringContaining(problem) });
});

const durations = (delimiter, cells) =>
  [['name', 'start', 'durationNs'], ...cells.map((cell) => ['f', ISO, `"${cell}"`])]
    .map((row) => row.join(delimiter))
    .join('\n');

test.each([
  [',', ['250.75', '999.125'], [251, 999]],
  [',', ['999.125', '7', '1.000', '250.75'], [999, 7, 1, 251]],
  [';', ['999,625', '0,125'], [1000, 0]],
  [';', ['999.125', '1234.5'], [999, 1235]],
  [';', ['1.000', '2,5'], [1000, 3]],
  [';', ['999.125', '7'], [999_125, 7]],
  [',', ['999,125', '7'], [999_125, 7]],
  ['\t', ['1.234', '1,234,567'], [1, 1_234_567]],
  ['\t', ['1.234', '1.234.567'], [1234, 1_234_567]],
  ['\t', ['1,234', '1 234', '12 34 567,5'], [1, 1234, 1_234_568]],
  [',', ['1.234', '1.5E+03', '.5'], [1, 1500, 1]],
])('with the delimiter %j, the durations %j are %j', async (delimiter, cells, expected) => {
  expect((await read(durations(delimiter, cells))).map((call) => call.durationNs)).toEqual(expected);
});

test.each([
  [',', ['7', '999.125'], 'line 3'],
  [';', ['999,125'], 'line 2'],
  [',', ['2.5', '999.125', '1.234.567'], 'line 4'],
])('with the delimiter %j, the durations %j need --decimal', async (delimiter, cells, place) => {
  const content = durations(delimiter, cells);
  await expect(read(content)).rejects.toMatchObject({ place, message: expect.stringContaining('--decimal') });
  const decimalMark = delimiter === ',' ? '.' : ',';
  expect((await read(content, { decimalMark })).map((call) => call.durationNs)).toContain(999);
});

test('a row of over a million characters is refused in every format', async () => {
  const long = 'x'.repeat(2 ** 20 + 1);
  const table = { fields: { name: 'text', callers: 'text' }, batches: [[{ name: 'f', callers: long }]] };
  const contents = [
    gzipSync(`${CSV}f,${ISO},5${','.repeat(2 ** 21)}`),
    `${CSV}f,${ISO},5${' '.repeat(2 ** 21)}`,
    await collect(encodeNdjson(table)),
    await collect(encodeParquet(table, () => ({}))),
  ];
  for (const content of contents) await expect(read(content)).rejects.toThrow('longer than a million characters');
});

test('secrets in details are masked, and what was masked already stays as it is', async () => {
  const kept = ['token: string', 'user: {id: 7, apiKey: ***}', 'text: "Cookie: ***"', 'pin: **…'];
  const error = { type: 'Error', message: 'Cookie: a=1; b=hunter2', stack: '    at https://a:hunter2@b/c.js:1:2' };
  const details = { args: [...kept, JSON.stringify('{"pwd":"hunter2"}')], error };
  const [call] = await read(JSON.stringify({ name: 'f', start: ISO, durationNs: 1, details }));
  expect(call.details).toEqual({
    args: [...kept, JSON.stringify('{"pwd":***}')],
    error: { type: 'Error', message: 'Cookie: ***', stack: '    at https://a:***@b/c.js:1:2' },
  });
});

const awkward = fc.string({ unit: fc.constantFrom(...'a1 ,;"\'\\\n\r\t=+-@#>[]{}é語😀\x1b'), minLength: 1 });
const call = fc
  .record({
    ...Object.fromEntries(
      Object.entries(CALL_FIELDS).map(([key, kind]) => [
        key,
        { text: awkward, switch: fc.boolean() }[kind] ?? fc.nat(2 ** 29),
      ]),
    ),
    startNs: fc.bigInt(0n, 2n ** 63n - 1n),
    durationNs: fc.maxSafeNat().map((ns) => Math.max(ns, 2 ** 29)),
    weight: fc.integer({ min: 1, max: 2048 }),
    details: fc.option(
      awkward.map((text) => ({ args: [text], heap: { changeBytes: -1, peakBytes: 2 } })),
      { nil: undefined },
    ),
  })
  .map((record) => ({ ...record }));

test.each([
  ['CSV', encodeCsv],
  ['NDJSON', encodeNdjson],
  ['JSON', (table) => encodeJson(table, 'calls', () => ({ dropped: 0, damaged: [{ file: 'x' }] }))],
  ['Parquet', (table) => encodeParquet(table, () => ({}))],
])('any calls come back from %s as they were', async (_, encode) => {
  const calls = fc.sample(call, { seed: 5, numRuns: 1500 });
  const batches = [calls.slice(0, 700), [], calls.slice(700)];
  expect(await read(await collect(encode({ fields: CALL_FIELDS, batches })))).toEqual(calls);
});

test('no cell of a CSV starts a formula', async () => {
  const batches = [['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '\t1', "'x"].map((name) => ({ name }))];
  const lines = String(await collect(encodeCsv({ fields: { name: 'text' }, batches }))).split('\n');
  expect(lines).toEqual(['name', "'=1+1", "'+1", "'-1", "'@SUM(A1)", "' =1", '"\'\t1"', "''x", '']);
});

test('any callers come back as they were', () => {
  const caller = fc.record({ name: awkward, file: fc.oneof(awkward, fc.constantFrom('', 'own.ts')) });
  fc.assert(
    fc.property(fc.array(caller), (callers) => {
      expect(splitCallers(joinCallers(callers, 'own.ts'), 'own.ts')).toEqual(callers);
    }),
    { seed: 5 },
  );
});

test('a date with nothing between its parts is read as UTC, whatever the zone of the machine', async () => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  const calls = await read('name,start,durationNs\nf,20261203143000,5\n').finally(() => vi.unstubAllEnvs());
  expect(essentials(calls)).toEqual([['f', START - 123_456_789n, 5]]);
});

import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { callsWithin } from '../../packages/cli/src/views/call-groups.ts';
import { noticeNotes } from '../../packages/cli/src/views/notes.ts';
import { slowCallLines, stallLines } from '../../packages/cli/src/views/slow-call.ts';
import { errors, openStore, slowest, stalls } from '../../packages/query/src/index.ts';
import { ROW_ERROR } from '../../packages/store/src/rows.ts';
import { prune } from '../../packages/store/src/upkeep/prune.ts';
import { toJson } from '../../packages/text/src/json.ts';
import { openRun, runLabels, SECOND, scratchStore, writeRun } from '../support/known-stores.ts';
import { makeProject, NODE, removeFolder, start } from '../support/project.ts';

const screen = { width: 100, paint: (_style, text) => text };
const notesOf = (answer) =>
  noticeNotes(answer)
    .map(({ text }) => text)
    .join(' ');
const slowestOf = async (dir, treeSize) => (await slowest(openStore(dir), {}, { limit: 1, treeSize })).calls[0];

test('past 10,000 error groups, a common one that comes late is listed, and the rest are counted', async () => {
  const dir = scratchStore();
  const failure = (message) => ({
    path: 'f',
    durationNs: 1,
    flags: ROW_ERROR,
    details: { error: { type: 'Error', message, stack: '' } },
  });
  const word = (index) => String(index).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
  const rare = Array.from({ length: 10_500 }, (_, index) => failure(word(index)));
  writeRun(dir, [...rare, ...Array(40).fill(failure('common'))]);
  const answer = await errors(openStore(dir));
  expect([answer.groups.length, answer.groups[0].message, answer.groups[0].count]).toEqual([10_000, 'common', 40]);
  expect(notesOf(answer)).toContain('leaves out 501 errors');
});

test('the tree inside a deep recursion can be shown, and counts the levels that it lacks', async () => {
  const dir = scratchStore();
  const call = (id) => ({ path: id === 1 ? 'f' : 'f/~f', id, parentId: id - 1, startNs: id, durationNs: 1e6 - 2 * id });
  writeRun(
    dir,
    Array.from({ length: 9000 }, (_, index) => call(9000 - index)),
  );
  const root = await slowestOf(dir, 10_000);
  expect([callsWithin(root).length, root.omitted, root.partial]).toEqual([1001, 7999, undefined]);
  expect(JSON.parse(toJson(root)).omitted).toBe(7999);
  const lines = slowCallLines({ screen, full: true, caveats: [], statsOf: () => undefined }, root, 1);
  expect(lines.join(' ').replace(/ +/g, ' ')).toContain('7,999 short or deeply nested calls are left out');
});

test.each([
  ['too many rows to search', 600_000, {}],
  ['rows that have expired', 300, { maxRawBytes: 1 }],
])('a slow call with %s says that its count of callees is partial', async (_, count, limits) => {
  const dir = scratchStore();
  const { writer, add, flush } = openRun(dir);
  for (let id = 2; id < count; id++) add({ path: 'f/g', id, parentId: 1, startNs: id, durationNs: 1, selfNs: 1 });
  add({ path: 'f', id: 1, durationNs: SECOND });
  flush();
  writer.close();
  prune(dir, limits);
  expect((await slowestOf(dir, 200)).partial).toBe(true);
});

test('stalls that expire are counted through later merges, and so is the middle of a deep stack', async () => {
  const dir = scratchStore();
  for (const [run, count] of [1200, 100].entries()) {
    const { writer, site, flush } = openRun(dir, runLabels(`${run}`));
    const stack = Array(2).fill({ site: site('f'), id: 0, elapsedNs: -1 });
    for (let at = 0; at < count; at++) writer.addStall({ startNs: at * SECOND, heldNs: at, stack, omitted: 5000 });
    flush();
    writer.close();
    prune(dir, { maxRawBytes: 1 });
  }
  const answer = await stalls(openStore(dir));
  expect([answer.stalls.length, notesOf(answer)]).toEqual([1000, expect.stringContaining('300 shorter ones')]);
  expect(stallLines(screen, answer.stalls[0], true).join()).toContain('5,000 more');
});

test('calls of functions that a thread has no room for are counted as drops', async () => {
  const project = makeProject({
    'main.js': `import { capture, span } from 'kronicler';
      for (let at = 0; at < 17_000; at++) capture(() => {}, { name: String(at).padEnd(1000, 'x') })();
      span('late'.repeat(250), () => {});`,
  });
  onTestFinished(() => removeFolder(project));
  const { stderr } = await start(NODE, ['main.js'], { cwd: project }).done;
  const source = openStore(join(project, '.kronicler_data'));
  const { groups, dropped } = source.groups({}, { byFunction: false, histograms: false });
  expect([groups[0].rows + dropped[0].calls, stderr]).toEqual([17_001, expect.stringContaining('counted as drops')]);
});

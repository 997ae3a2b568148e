/** What `kr run` adds to the start of a very large file, the first time and once its rewrite is kept. */
import assert from 'node:assert';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { KR, krJson, makeProject, node, ROOT, removeFolder } from '../support/project.ts';
import { figure, median, target } from './report.ts';
import { inTurns } from './stage.ts';

const ROUNDS = 9;
const MAIN = `process.on('exit', () => console.error(process.resourceUsage().maxRSS));\nrequire('./_tsc.cjs');`;

export default async function measure() {
  const dir = makeProject({ 'main.cjs': MAIN });
  copyFileSync(join(ROOT, 'node_modules/typescript/lib/_tsc.js'), join(dir, '_tsc.cjs'));
  const launch = (command, before) => async () => {
    before?.();
    const start = performance.now();
    const { stdout, stderr } = await node(dir, [...command, 'main.cjs', '--version']);
    assert.match(stdout, /^Version 5/);
    return { seconds: (performance.now() - start) / 1000, megabytes: Number(stderr) / 1000 };
  };
  const captured = [KR, 'run', '--include', '_tsc.cjs'];
  try {
    const { plain, first, again } = await inTurns(ROUNDS, {
      plain: launch([]),
      first: launch(captured, () => removeFolder(join(dir, 'node_modules/.cache'))),
      again: launch(captured),
    });
    const { functions, dropped } = await krJson(dir, ['stats', '--run', 'last']);
    assert.ok(functions.length > 20 && dropped === 0);
    const extras = (runs, key) => runs.map((run, round) => run[key] - plain[round][key]);
    figure('tsc --version, plain', median(plain.map(({ seconds }) => seconds)), 's');
    for (const [key, unit, atMost] of [
      ['seconds', 's', 0.4],
      ['megabytes', 'MB', 60],
    ]) {
      const more = extras(again, key);
      figure('Under kr run, the first time', median(extras(first, key)), `${unit} more`);
      target('  started again', median(more), `${unit} more`, { atMost });
      figure('  the least', Math.min(...more), unit);
      figure('  the most', Math.max(...more), unit);
    }
  } finally {
    removeFolder(dir);
  }
}

/** Real libraries with every function captured, and how true the governor's samples are. */
import assert from 'node:assert';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { kr } from '../support/project.ts';
import { figure, median, target } from './report.ts';
import { inTurns, withStage } from './stage.ts';

const ROUNDS = 3;
const DISTRIBUTION_RUNS = 9;

/** The run time of each build over that of the plain one. All must give the same output. */
async function slowdowns(stage, library, input, builds) {
  const build = (file, env) => async () => {
    const result = await stage.run(['library.mjs', library, `./${file}`, input], { env });
    if (file !== `${library}.mjs` && !env) assert.strictEqual((await stage.stats()).dropped, 0);
    return result;
  };
  const cases = Object.entries({ plain: [`${library}.mjs`], ...builds }).map(([name, how]) => [name, build(...how)]);
  const results = await inTurns(ROUNDS, Object.fromEntries(cases));
  const digests = new Set(Object.values(results).flatMap((runs) => runs.map(({ digest }) => digest)));
  assert.strictEqual(digests.size, 1);
  const ms = (name) => median(results[name].map((result) => result.ms));
  figure(`${library}, plain`, ms('plain'), 'ms');
  return Object.fromEntries(Object.keys(builds).map((name) => [name, ms(name) / ms('plain')]));
}

async function marked(stage) {
  copyFileSync(join(stage.peers, 'marked/lib/marked.esm.js'), join(stage.dir, 'marked.mjs'));
  stage.instrument('marked.mjs', 'marked.all.mjs', { include: 'marked.mjs' });
  // A long document with every kind of block in it: Fastify's reference manual.
  const manual = join(stage.peers, 'fastify/docs/Reference');
  const pages = readdirSync(manual).map((page) => readFileSync(join(manual, page), 'utf8'));
  writeFileSync(join(stage.dir, 'manual.md'), pages.join('\n'));
  const { all, unsampled } = await slowdowns(stage, 'marked', 'manual.md', {
    all: ['marked.all.mjs'],
    unsampled: ['marked.all.mjs', { KRONICLER_SAMPLING: 'off' }],
  });
  target('  every function captured', all, 'times', { atMost: 1.15 });
  figure('  with sampling off', unsampled, 'times');
}

async function acorn(stage) {
  copyFileSync(join(stage.peers, 'acorn/dist/acorn.mjs'), join(stage.dir, 'acorn.mjs'));
  writeFileSync(join(stage.dir, 'kronicler.config.json'), '{ "include": ["acorn.mjs"] }');
  stage.instrument('acorn.mjs', 'acorn.all.mjs');
  await stage.run(['library.mjs', 'acorn', './acorn.all.mjs', 'acorn.mjs']);
  const before = (await stage.stats()).functions.length;
  assert.strictEqual((await kr(stage.dir, ['suggest', '--write'])).code, 0);
  stage.instrument('acorn.mjs', 'acorn.suggested.mjs');

  const { all, unsampled, suggested } = await slowdowns(stage, 'acorn', 'acorn.mjs', {
    all: ['acorn.all.mjs'],
    unsampled: ['acorn.all.mjs', { KRONICLER_SAMPLING: 'off' }],
    suggested: ['acorn.suggested.mjs'],
  });
  target(`  every function captured (${before} ran)`, all, 'times', { atMost: 1.8 });
  figure('  with sampling off', unsampled, 'times');
  const after = (await stage.stats()).functions.length;
  target(`  after kr suggest --write (${after} ran)`, suggested, 'times', { atMost: 1.15 });
}

async function distribution(stage) {
  stage.instrument('distribution.mjs', 'distribution.all.mjs', { include: 'distribution.mjs' });
  // One pause of the process, inside a timed call of great weight, moves a run's mean. So the worst run is shown too.
  const runs = [];
  for (let round = 0; round < DISTRIBUTION_RUNS; round++) {
    const { calls } = await stage.run(['distribution.all.mjs']);
    const { functions } = await stage.stats();
    const [sampled, full] = ['spin', 'spinTimed'].map((name) => functions.find((found) => found.name === name));
    assert.deepStrictEqual([sampled.calls, sampled.sampled, full.calls, full.sampled], [calls, true, calls, false]);
    runs.push({ sampled, full });
  }
  for (const [label, key] of Object.entries({ mean: 'meanNs', p95: 'p95Ns' })) {
    const errors = runs.map(({ sampled, full }) => 100 * Math.abs(sampled[key] / full[key] - 1));
    target(`Sampled ${label} against full timing, median run`, median(errors), '% off', { atMost: 5 });
    figure(`  worst of ${DISTRIBUTION_RUNS} runs`, Math.max(...errors), '% off');
  }
}

export default () =>
  withStage(async (stage) => {
    for (const measure of [distribution, marked, acorn]) await measure(stage);
  });

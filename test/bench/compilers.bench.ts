/**
 * What capturing adds to a build: whole processes, on the TypeScript sources of RxJS, with source maps. Plain and
 * instrumented builds take turns, and each figure is the median of the ratios. `COMPILERS=babel` chooses some.
 */
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compilerModules, linkCompilers } from '../support/compilers.ts';
import { cleanEnvironment, KR, makeProject, removeFolder } from '../support/project.ts';
import { figure, median, target } from './report.ts';

const ROUNDS = 3;
const BABEL = join(import.meta.dirname, 'programs/babel-build.cjs');
const TSC = 'node_modules/typescript/bin/tsc';
const BUILDS = [
  { name: 'Babel 7', set: 'babel-7', plain: [BABEL], ours: [BABEL, 'kronicler/babel'] },
  { name: 'Babel 8', set: 'babel-8', plain: [BABEL], ours: [BABEL, 'kronicler/babel'] },
  { name: 'ts-patch on TypeScript 5', set: 'typescript-5', plain: [TSC], ours: ['node_modules/ts-patch/bin/tspc.js'] },
  { name: 'kr tsc on TypeScript 6', set: 'typescript-6', plain: [TSC], ours: [KR, 'tsc'] },
  { name: 'kr tsc on TypeScript 7', set: 'typescript-7', plain: [TSC], ours: [KR, 'tsc'] },
];
const TSCONFIG = {
  compilerOptions: {
    target: 'es2022',
    module: 'nodenext',
    strict: true,
    skipLibCheck: true,
    declaration: true,
    sourceMap: true,
    types: [],
    rootDir: 'src',
    outDir: 'out',
    plugins: [{ transform: 'kronicler/typescript' }],
  },
  include: ['src'],
};

/** Milliseconds. RxJS has a type error or two under today's compilers, which emit even so. */
function timeBuild(cwd, args, env = {}) {
  removeFolder(join(cwd, 'out'));
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, env: cleanEnvironment(env) });
  const ms = performance.now() - start;
  if (stderr.length > 0 || (status !== 0 && status !== 2)) throw new Error(`${args.join(' ')}:\n${stdout}${stderr}`);
  return ms;
}

function countSites(dir) {
  const files = readdirSync(join(dir, 'out'), { recursive: true }).filter((name) => name.endsWith('.js'));
  return files.flatMap((name) => readFileSync(join(dir, 'out', name), 'utf8').match(/= typeof __kr\w+\d ==/g) ?? [])
    .length;
}

function measure(dir, { name, plain, ours }) {
  // The first run fills the caches of the file system and of ts-patch.
  timeBuild(dir, ours);
  if (countSites(dir) > 0) throw new Error(`${name} captured functions that nothing selects.`);
  const rounds = Array.from({ length: ROUNDS }, () => ({
    unmarked: timeBuild(dir, ours),
    plain: timeBuild(dir, plain),
    all: timeBuild(dir, ours, { KRONICLER_INCLUDE: 'src/**' }),
  }));
  const sites = countSites(dir);
  if (sites === 0) throw new Error(`${name} captured nothing.`);
  const ratio = (key) => median(rounds.map((round) => round[key] / round.plain));
  figure(`${name}: plain`, median(rounds.map((round) => round.plain)), 'ms');
  figure(`${name}: no marker and no glob`, ratio('unmarked'), 'times');
  target(`${name}: all ${sites} named functions`, ratio('all'), 'times', { atMost: 1.3 });
}

export default function run() {
  const chosen = new RegExp(process.env.COMPILERS ?? '', 'i');
  for (const build of BUILDS.filter(({ name }) => chosen.test(name))) {
    const dir = makeProject({ 'package.json': '{ "name": "app" }', 'tsconfig.json': JSON.stringify(TSCONFIG) });
    try {
      cpSync(join(compilerModules('nest'), 'rxjs/src'), join(dir, 'src'), { recursive: true });
      linkCompilers(dir, build.set);
      measure(dir, build);
    } finally {
      removeFolder(dir);
    }
  }
}

/**
 * What the Wasm plugin adds to SWC: on one large file, and on the many small TypeScript files of RxJS, with source maps.
 * Plain and instrumented builds take turns in one warm process, and each figure is the median of the ratios.
 * The plugin's output, compiled again with no plugin, shows what the size of the probes alone costs SWC.
 */
import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { installLibraries } from '../conformance/real-code.ts';
import { compilerModules } from '../support/compilers.ts';
import { cleanEnvironment, linkPackage, makeProject, removeFolder } from '../support/project.ts';
import { installSwc } from '../support/swc-peers.ts';
import { figure, median, target } from './report.ts';

const PROGRAM = join(import.meta.dirname, 'programs/swc-build.cjs');
const SOURCES = { rxjs: 'RxJS', typescript: 'tsc.js 1.8' };

function measure(dir, version, folder) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [PROGRAM, folder], {
    cwd: dir,
    env: cleanEnvironment(),
  });
  if (status !== 0) throw new Error(String(stderr));
  const { files, sites, rounds } = JSON.parse(String(stdout));
  const label = `SWC ${version}, ${SOURCES[folder]}`;
  const ratio = (key) => median(rounds.map((round) => round[key] / round.plain));
  figure(`${label}: plain, ${files} ${files === 1 ? 'file' : 'files'}`, median(rounds.map(({ plain }) => plain)), 'ms');
  figure(`${label}: no marker and no glob`, ratio('unmarked'), 'times');
  figure(`${label}: the output, with no plugin`, ratio('probed'), 'times');
  target(`${label}: all ${sites} functions`, ratio('all'), 'times', { atMost: 2 });
}

export default function run() {
  for (const version of ['1.15', '1.16']) {
    const dir = makeProject();
    try {
      linkPackage(dir, '@swc/core', join(installSwc(version), 'node_modules/@swc/core'));
      cpSync(join(compilerModules('nest'), 'rxjs/src'), join(dir, 'rxjs'), { recursive: true });
      cpSync(join(installLibraries(), 'typescript/lib/tsc.js'), join(dir, 'typescript/tsc.js'));
      for (const folder of Object.keys(SOURCES)) measure(dir, version, folder);
    } finally {
      removeFolder(dir);
    }
  }
}

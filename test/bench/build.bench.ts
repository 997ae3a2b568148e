/**
 * What the text rewrite behind the bundlers costs, beside istanbul's instrumenter on the same files, both with source
 * maps. Each tool has its own process, and they take turns. The first pass is what a build pays; a warm one, a watch.
 */
import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { installPeers } from '../support/peers.ts';
import { cleanEnvironment, makeFolder, removeFolder } from '../support/project.ts';
import { figure, median, target } from './report.ts';

const ROUNDS = 3;
const PROGRAM = join(import.meta.dirname, 'programs/rewrite.mjs');
const SOURCES = { RxJS: 'rxjs/src', acorn: 'acorn/dist/acorn.mjs' };

export default function run() {
  const peers = installPeers('bench-build', { 'istanbul-lib-instrument': '6', rxjs: '7', acorn: '8' });
  for (const [name, source] of Object.entries(SOURCES)) {
    const dir = makeFolder();
    try {
      cpSync(join(peers, 'node_modules', source), join(dir, basename(source)), { recursive: true });
      const measure = (tool) =>
        JSON.parse(execFileSync(process.execPath, [PROGRAM, tool, peers, dir], { env: cleanEnvironment() }).toString());
      report(
        name,
        Array.from({ length: ROUNDS }, () => ({
          all: measure('all'),
          istanbul: measure('istanbul'),
          unmarked: measure('unmarked'),
        })),
      );
    } finally {
      removeFolder(dir);
    }
  }
}

function report(name, rounds) {
  const [{ all, unmarked }] = rounds;
  if (all.changed === 0 || unmarked.changed > 0) throw new Error(`The wrong files of ${name} were rewritten.`);
  const middle = (of) => median(rounds.map(of));
  console.log(`${name}: ${all.files} files, ${Math.round(all.chars / 1000)} KB`);
  figure(
    '  istanbul, first pass',
    middle((round) => round.istanbul.firstMs),
    'ms',
  );
  figure(
    '  every function, first pass',
    middle((round) => round.all.firstMs),
    'ms',
  );
  figure(
    '  no marker and no glob, so not parsed, first pass',
    middle((round) => round.unmarked.firstMs),
    'ms',
  );
  for (const [label, key] of [
    ['first pass', 'firstMs'],
    ['warm', 'warmMs'],
  ]) {
    const share = middle((round) => round.all[key] / round.istanbul[key]);
    target(`  every function against istanbul, ${label}`, share, 'times', { atMost: 0.2 });
  }
}

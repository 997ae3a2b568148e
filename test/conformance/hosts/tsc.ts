/** Hosts that run a tsc command line, from the project's own TypeScript. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { compilerModules, linkCompilers } from '../../support/compilers.ts';
import { KR, writeFiles } from '../../support/project.ts';
import { BUILD_FLAGS, type Host } from '../host.ts';

export function tscHost(set: string, through: 'kr tsc' | 'ts-patch'): Host {
  return {
    install: () => compilerModules(set),
    lacks: { sloppy: 'tsc makes a .cjs file strict' },
    build({ root, target }) {
      linkCompilers(root, set);
      const config = JSON.parse(readFileSync('tsconfig.json', 'utf8'));
      // Nothing is checked, and reading the DOM's types would be most of the work.
      config.compilerOptions.lib = [target === 'es5' ? 'esnext' : 'es5'];
      if (through === 'ts-patch') config.compilerOptions.plugins = [{ transform: 'kronicler/typescript' }];
      writeFiles(root, { 'tsconfig.json': JSON.stringify(config) });
    },
    finish(jobs) {
      const ours = through === 'ts-patch' ? ['node_modules/ts-patch/bin/tspc.js'] : [KR, 'tsc'];
      for (const instrumented of [false, true]) {
        const roots = jobs.filter((job) => job.instrumented === instrumented).map(({ root }) => root);
        if (roots.length === 0) continue;
        const args = [...(instrumented ? ours : ['node_modules/typescript/bin/tsc']), '-b', ...roots];
        const { status } = spawnSync(process.execPath, [...BUILD_FLAGS, ...args], { cwd: roots[0], stdio: 'inherit' });
        if (status !== 0) throw new Error(`${args.join(' ')} exited with ${status}`);
      }
    },
  };
}

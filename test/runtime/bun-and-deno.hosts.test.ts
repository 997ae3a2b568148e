/** Code that a plugin built, on the other two server runtimes. */
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { installPeers } from '../support/peers.ts';
import { start } from '../support/project.ts';
import { callsOf, program } from './program.ts';

const RUNTIMES = {
  Bun: { name: '@oven/bun-linux-x64', version: '1', file: 'bin/bun', args: ['--no-install'] },
  Deno: { name: '@deno/linux-x64-glibc', version: '2', file: 'deno', args: ['run', '--allow-all', '--cached-only'] },
};
const NO_NETWORK = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };

const SOURCE = `
  import { flush, span } from 'kronicler';
  // @capture errors
  function check(i) { if (i % 10 === 0) throw new Error('tenth'); }
  // @capture
  async function load(i) { await new Promise((done) => setTimeout(done)); span('step', () => check(i)); }
  const all = () => Promise.allSettled(Array.from({ length: 100 }, (_, i) => load(i)));
  await all();
  await flush();
  await all();`;

describe.skipIf(process.platform !== 'linux' || process.arch !== 'x64').for(Object.keys(RUNTIMES))(
  'on %s',
  (runtime) => {
    test.for([
      ['a natural end', '', 0],
      ['process.exit', 'process.exit(3);', 3],
    ])('calls, errors and trees are stored, up to %s', async ([, ending, code]) => {
      const { name, version, file, args } = RUNTIMES[runtime];
      const binary = join(installPeers(runtime.toLowerCase(), { [name]: version }), 'node_modules', name, file);
      const app = program(SOURCE + ending);
      const env = { ...NO_NETWORK, DENO_DIR: join(app.dir, 'cache') };
      expect(await start(binary, [...args, 'main.js'], { cwd: app.dir, env, timeout: 40_000 }).done).toMatchObject({
        code,
        stderr: '',
      });
      expect(callsOf(await app.paths())).toEqual({ load: 200, 'load/step': 200, 'load/step/check': 200 });
      expect(await app.stats()).toMatchObject({ check: { errors: 20 }, dropped: 0 });
    });
  },
);

/** The host for any version of @swc/core, with the plugin before or after SWC's own lowering. */
import { basename, dirname, join, relative } from 'node:path';
import { requireFrom } from '../../support/bundler-peers.ts';
import { writeFiles } from '../../support/project.ts';
import { installSwc } from '../../support/swc-peers.ts';
import type { Format, Host, Job } from '../host.ts';

export function jscOptions(job: Job, file: string, plugin, runPluginFirst: boolean) {
  const { legacyDecorators, instrumented, target } = job;
  const syntax = /\.[cm]?tsx?$/.test(file) ? 'typescript' : 'ecmascript';
  const jsx = { [syntax === 'typescript' ? 'tsx' : 'jsx']: file.endsWith('x') };
  return {
    target: { node20: 'es2022', newest: 'esnext' }[target] ?? target,
    parser: { syntax, decorators: true, ...jsx },
    transform: {
      react: { pragma: 'h' },
      ...(legacyDecorators ? { legacyDecorator: true } : { decoratorVersion: '2022-03' }),
    },
    experimental: {
      runPluginFirst,
      plugins: instrumented ? [plugin] : [],
    },
  };
}

/** SWC keeps the first working directory that it sees, so that must be the folder that holds every project. */
export function enterProjects({ root }: Job) {
  process.chdir(dirname(root));
  return ['kronicler/swc', { root }];
}

export function swcHost(version: string, runPluginFirst: boolean, formats?: Format[]): Host {
  return {
    formats,
    install: () => installSwc(version),
    build(job) {
      const { root, outDir, format, files, peers } = job;
      const swc = requireFrom(peers)('@swc/core');
      const plugin = enterProjects(job);
      for (const file of files) {
        const name = file.replace(/\.([cm]?)[jt]sx?$/, '.$1js');
        const isScript = file.endsWith('.cjs');
        const { code, map } = swc.transformFileSync(join(root, file), {
          swcrc: false,
          sourceMaps: true,
          sourceFileName: relative(dirname(join(outDir, name)), join(root, file)),
          isModule: !isScript,
          module: { type: format === 'cjs' && !isScript ? 'commonjs' : 'es6' },
          jsc: jscOptions(job, file, plugin, runPluginFirst),
        });
        writeFiles(outDir, { [name]: `${code}\n//# sourceMappingURL=${basename(name)}.map`, [`${name}.map`]: map });
      }
    },
  };
}

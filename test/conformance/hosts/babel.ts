/** The host for either version of Babel. */
import { createRequire } from 'node:module';
import { basename, dirname, join, relative } from 'node:path';
import { compilerModules } from '../../support/compilers.ts';
import { writeFiles } from '../../support/project.ts';
import type { Host } from '../host.ts';

const TARGETS = { es5: { ie: '11' }, es2017: { chrome: '58' }, node20: { node: '20' }, newest: { chrome: '150' } };

export function babelHost(set: string): Host {
  return {
    install: () => compilerModules(set),
    build({ root, outDir, format, target, instrumented, files, legacyDecorators, peers }) {
      const require = createRequire(join(peers, 'index.js'));
      const babel = require('@babel/core');
      const named = (name, options = {}) => [require.resolve(`@babel/${name}`), options];
      const options = {
        configFile: false,
        sourceMaps: true,
        targets: TARGETS[target],
        plugins: [
          ...(instrumented ? ['kronicler/babel'] : []),
          named('plugin-proposal-decorators', { version: legacyDecorators ? 'legacy' : '2023-11' }),
        ],
        presets: [
          named('preset-env', {
            modules: format === 'cjs' && 'commonjs',
            include: legacyDecorators ? ['transform-class-properties'] : [],
          }),
          named('preset-typescript', { onlyRemoveTypeImports: false }),
        ],
        overrides: [
          {
            test: /\.[jt]sx$/,
            presets: [named('preset-react', { runtime: 'classic', pragma: 'h', development: false })],
          },
          { test: /\.cjs$/, sourceType: 'script' },
        ],
      };
      for (const file of files) {
        const name = file.replace(/\.([cm]?)[jt]sx?$/, '.$1js');
        const sourceFileName = relative(dirname(join(outDir, name)), join(root, file));
        const { code, map } = babel.transformFileSync(join(root, file), { ...options, sourceFileName });
        writeFiles(outDir, {
          [name]: `${code}\n//# sourceMappingURL=${basename(name)}.map`,
          [`${name}.map`]: JSON.stringify(map),
        });
      }
    },
  };
}

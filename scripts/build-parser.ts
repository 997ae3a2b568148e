/**
 * oxc-parser is an ES module that loads its addon at once. `require` cannot load such a module under Yarn PnP, or in the
 * thread of loader hooks on Node 22. So its entry is built as CommonJS, and loaded on demand. The addon and the code for
 * raw transfer still come from the installed package, whose version is pinned for that reason.
 */
import { resolve } from 'node:path';
import { visitorKeys } from 'oxc-parser';
import { build, type Plugin } from 'rolldown';

const ID = '\0oxc-parser';
/** Under `--preserve-symlinks`, a package's dependencies are still found beside its real folder. */
const FIND_INSTALLED = `const installedParser = ((real, { createRequire }) =>
  real(createRequire(real(__filename)).resolve('oxc-parser')))(require('node:fs').realpathSync, require('node:module'));`;

/** Makes every import of `oxc-parser` a lazy one. */
export const lazyParser: Plugin = {
  name: 'lazy-parser',
  resolveId: (id) => (id === 'oxc-parser' ? ID : null),
  load: (id) =>
    id === ID
      ? `export { parseSync } from ${JSON.stringify(resolve('packages/transform/src/analyse/lazy-parser.ts'))};
        export const visitorKeys = ${JSON.stringify(visitorKeys)};`
      : null,
};

export async function buildParser(): Promise<void> {
  await build({
    input: ID,
    platform: 'node',
    plugins: [
      {
        name: 'parser-entry',
        resolveId: (id) => (id === ID ? ID : null),
        load: (id) => (id === ID ? "export { parseSync, rawTransferSupported } from 'oxc-parser';" : null),
      },
    ],
    transform: { define: { 'import.meta.url': 'installedParser' } },
    output: { file: 'dist/parser.cjs', format: 'cjs', intro: FIND_INSTALLED },
  });
}

import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'rolldown';
import { dts } from 'rolldown-plugin-dts';
import { buildBrowserRuntime } from './build-browser-runtime.ts';
import { buildParser, lazyParser } from './build-parser.ts';
import { buildSwcPlugin } from './build-swc-plugin.ts';
import { embedDashboard, licencesIn } from './embed-dashboard.ts';
import { embedRuntime } from './embed-runtime.ts';
import { isStoreClock, lazyStoreClock, ownExportsOnly } from './embeddable-output.ts';
import { LIBRARY_ENTRIES, PROGRAM_ENTRIES, STANDALONE_ENTRIES } from './entries.ts';

type Entries = Record<string, string>;
type Format = 'esm' | 'cjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const installedBeside = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
/** With these inside it, the preload depends on no resolver: not Yarn PnP's, nor one that preserves links. */
const BUNDLED = [
  ...['gen-mapping', 'remapping', 'resolve-uri', 'sourcemap-codec', 'trace-mapping'].map(
    (name) => `@jridgewell/${name}`,
  ),
  'magic-string',
  'oxc-parser',
  'picomatch',
  'unplugin',
];

function external(id: string): boolean {
  return isBuiltin(id) || installedBeside.some((name) => id === name || id.startsWith(`${name}/`));
}

const withoutEngine: Plugin = {
  name: 'without-engine',
  resolveId: (id) =>
    /\/engine-loader(\.ts)?$/.test(id) ? resolve('packages/runtime/src/loading/engine-loader-inert.ts') : null,
};

/**
 * Under Yarn PnP, Node 20 cannot `require` unplugin, so the CommonJS entries hold it. Its loaders and dependencies still
 * come from the installed package, whose version is pinned for that reason.
 */
const installedUnplugin: Plugin = {
  name: 'installed-unplugin',
  transform(code, id) {
    if (!/node_modules[\\/]unplugin[\\/]/.test(id)) return null;
    const entry = "process.getBuiltinModule('node:module').createRequire(__filename).resolve('unplugin')";
    return code
      .replaceAll('import.meta.url', entry)
      .replaceAll('import.meta.dirname', `process.getBuiltinModule('node:path').dirname(${entry})`);
  },
};

async function bundle(input: Entries, format: Format, declarations: boolean): Promise<void> {
  if (Object.keys(input).length === 0) return;
  const extension = format === 'esm' ? 'mjs' : 'cjs';
  const inlined = format === 'cjs' ? ['oxc-parser', 'unplugin'] : ['oxc-parser'];
  await build({
    input,
    external: (id, importer) => external(id) && (declarations || !(inlined.includes(id) || isStoreClock(id, importer))),
    platform: 'node',
    plugins: declarations
      ? [dts({ oxc: true, emitDtsOnly: true, cjsDefault: format === 'cjs' })]
      : ['index-inert' in input && withoutEngine, lazyParser, installedUnplugin, lazyStoreClock, ownExportsOnly],
    output: {
      dir: 'dist',
      // The tag of a CommonJS module is defined by a call, and the runtime makes none that could reach a patch.
      generatedCode: { symbols: !('runtime' in input) },
      format: declarations ? 'esm' : format,
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `chunks/[name]-[hash].${extension}`,
    },
  });
}

const [licences] = await Promise.all([embedDashboard(), embedRuntime()]);
rmSync('dist', { recursive: true, force: true });
// It is compiled in a process of its own, beside the rest.
const swcPlugin = buildSwcPlugin();
await buildBrowserRuntime();
await buildParser();
writeFileSync(
  'dist/third-party-licences.txt',
  `${licences}\n${licencesIn(BUNDLED.map((name) => `node_modules/${name}`))}`,
);
const standalone = Object.entries(STANDALONE_ENTRIES).map(([name, source]) => ({ [name]: source }));
for (const format of ['esm', 'cjs'] as const) {
  await bundle(format === 'esm' ? { ...LIBRARY_ENTRIES, ...PROGRAM_ENTRIES } : LIBRARY_ENTRIES, format, false);
  for (const entry of standalone) await bundle(entry, format, false);
  await bundle({ ...LIBRARY_ENTRIES, ...STANDALONE_ENTRIES }, format, true);
}
await swcPlugin;

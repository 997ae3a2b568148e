/** Writes the dashboard's page and the query worker as text for `kronicler/http`, and the report's styles for `kr`. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type BuildResult, build } from 'esbuild';
import { bundleToText } from './embed-runtime.ts';

const SOURCE = 'packages/dashboard/src';
const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><rect width="24" height="24" rx="6" fill="#4f5be8"/>' +
  '<path d="M6 7.5h12M8.5 12h6M12 16.5h4.5" stroke="#fff" stroke-width="2.6" stroke-linecap="round"/></svg>';

type Bundle = BuildResult<{ write: false; metafile: true }>;

function bundle(entry: string): Promise<Bundle> {
  return build({
    entryPoints: [`${SOURCE}/${entry}`],
    outdir: 'out',
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    legalComments: 'none',
    target: ['chrome123', 'firefox120', 'safari17.5'],
    loader: { '.woff2': 'dataurl' },
  });
}

const textOf = ({ outputFiles }: Bundle, extension: string): string =>
  outputFiles.find(({ path }) => path.endsWith(extension))?.text.trim() ?? '';
const hashOf = (text: string): string => createHash('sha256').update(text).digest('base64');

/** The licence of each package that went into the bundle. */
function licencesOf({ metafile }: Bundle): string {
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  return licencesIn(folders);
}

/** The licence of the package in each folder. */
export function licencesIn(folders: string[]): string {
  const licences = [...new Set(folders)].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    if (!file) throw new Error(`${name} is bundled, but has no licence file to ship.`);
    return `${name} ${version}\n\n${readFileSync(`${folder}/${file}`, 'utf8').trim()}\n`;
  });
  return ['Bundled with this software:\n', ...licences].join(`\n${'='.repeat(80)}\n`);
}

function pageOf(built: Bundle): { html: string; policy: string; tag: string } {
  const [script, style] = [textOf(built, '.js'), textOf(built, '.css')];
  if (/<\/script|<!--/i.test(script)) throw new Error("The dashboard's script cannot stand inside a <script>.");
  const html = [
    '<!doctype html><html lang="en"><meta charset="utf-8"><title>Kronicler</title>',
    '<meta name="viewport" content="width=device-width,initial-scale=1">',
    `<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">`,
    `<style>${style}</style>`,
    '<body><noscript>The dashboard needs JavaScript. `kr report` writes a page that does not.</noscript>',
    `<script type="module">${script}</script>`,
    `<!--\n${licencesOf(built)}--></body></html>`,
  ].join('\n');
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${hashOf(script)}'`,
    `style-src 'sha256-${hashOf(style)}'`,
    "connect-src 'self'",
    'font-src data:',
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
  return { html, policy, tag: hashOf(html).slice(0, 16) };
}

const exported = (name: string, value: unknown): string =>
  `export function ${name}() {\n  return ${JSON.stringify(value)};\n}\n`;

/** Resolves to the licences of what was bundled. */
export async function embedDashboard(): Promise<string> {
  const [page, report, worker] = await Promise.all([
    bundle('main.tsx'),
    bundle('styles/report.css'),
    bundleToText('packages/http/src/api/worker/index.ts'),
  ]);
  writeFileSync(
    'packages/http/src/api/embedded.generated.js',
    exported('queryWorkerSource', worker) + exported('page', pageOf(page)),
  );
  const style = { style: textOf(report, '.css'), licences: licencesOf(report) };
  writeFileSync('packages/cli/src/report/style.generated.js', exported('reportStyle', style));
  return licencesOf(page);
}

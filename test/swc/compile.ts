/** Runs the plugin in a real SWC, and the JavaScript rules beside it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings } from '@kronicler/config';
import { compileRules, planFile } from '@kronicler/transform';
import { makeProject, node, removeFolder, writeFiles } from '../support/project.ts';
import { installSwc } from '../support/swc-peers.ts';

export const FLAGS = ['KRONICLER_ENABLED', 'KRONICLER_INCLUDE', 'KRONICLER_EXCLUDE'];

export interface Request {
  text: string;
  file?: string;
  /** The plugin's options. */
  plugin?: unknown;
  runPluginFirst?: boolean;
  /** Laid over SWC's options, and over `jsc`. */
  swc?: object;
  jsc?: object;
  /** Written to the project before this request. */
  files?: Record<string, string | Buffer>;
  env?: Record<string, string>;
}

function toSwc({ text, file = 'src/a.ts', plugin = {}, runPluginFirst, swc, jsc, files = {}, env }: Request) {
  const parser = /\.[cm]?tsx?$/.test(file)
    ? { syntax: 'typescript', decorators: true, tsx: file.endsWith('x') }
    : { syntax: 'ecmascript', decorators: true, jsx: true };
  const experimental = { runPluginFirst, pluginEnvVars: FLAGS, plugins: [['kronicler/swc', plugin]] };
  const options = { filename: file, swcrc: false, ...swc, jsc: { target: 'es2022', parser, ...jsc, experimental } };
  const encoded = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString('base64')]);
  return { text, files: Object.fromEntries(encoded), env, options };
}

/** One process for all the requests, since SWC keeps the first working directory that it sees. */
export async function compileIn(dir: string, version: string, requests: Request[]) {
  writeFiles(dir, { 'requests.json': JSON.stringify(requests.map(toSwc)) });
  const swc = join(installSwc(version), 'node_modules/@swc/core');
  const { code, stderr } = await node(dir, [
    join(import.meta.dirname, 'compile-files.cjs'),
    swc,
    'requests.json',
    'out.json',
  ]);
  if (code !== 0) throw new Error(stderr);
  const printed = stderr.split('\0').map((text) => text.split('\n').filter(Boolean));
  const results: { code?: string; error?: string }[] = JSON.parse(readFileSync(join(dir, 'out.json'), 'utf8'));
  return results.map((result, index) => ({ ...result, printed: printed[index], sites: sitesIn(result.code ?? '') }));
}

export async function compile(version: string, requests: Request[]) {
  const dir = makeProject();
  try {
    return await compileIn(dir, version, requests);
  } finally {
    removeFolder(dir);
  }
}

function sitesIn(code: string): string[] {
  const file = /\.site\((".*?"), __kr/.exec(code)?.[1];
  return [
    ...code.matchAll(/^ *return \(__kr\w+ = __kr\w+site\(([\s\S]*?)\)\)(?:\(\)|\.apply\(void 0, arguments\));$/gm),
  ]
    .map(([, values]) => JSON.stringify(new Function(`return [${file}, ${values}]`)()))
    .sort();
}

/** The sites and warnings that packages/transform gives for the same request. */
export function expectedOf({ text, file = 'src/a.ts', plugin, env = {} }: Request, dir = import.meta.dirname) {
  const settings = loadSettings({ ...(plugin as object), root: dir }, { environment: env });
  const rules = compileRules(settings)(file);
  const plan = rules && planFile(text, rules);
  return {
    sites: (plan?.sites ?? [])
      .map(({ name, line, flags, options }) =>
        JSON.stringify([plan.file, name, line, flags, ...(options ? [options] : [])]),
      )
      .sort(),
    printed: (plan?.warnings ?? []).map(({ message }) => `kronicler: ${message}`),
  };
}

/** Lays cases out as projects. A compiler takes long to start, so cases share a project wherever their options can. */
import { join } from 'node:path';
import type { Options } from '@kronicler/config';
import { writeFiles } from '../support/project.ts';
import type { Case } from './cases.ts';
import type { Format, Job, Target } from './host.ts';

export interface Project {
  job: Job;
  cases: Case[];
}

export function writeProjects(
  dir: string,
  cases: Case[],
  { format, target, instrumented, peers }: { format: Format; target: Target; instrumented: boolean; peers: string },
) {
  const groups = new Map<boolean, Case[]>();
  for (const item of cases) {
    // These two cannot be confined to a folder. No case minds the one that it did not ask for.
    const key = item.needs.includes('legacy-decorators') || (instrumented && item.config?.anonymous === true);
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  return [...groups.values()].map((group, index): Project => {
    const root = join(dir, `${format}-${instrumented ? 'instrumented' : 'plain'}-${index}`);
    const sources = group.flatMap(({ name, files }) =>
      Object.entries(files).map(([path, text]) => [`${name}/${path}`, instrumented ? text : withoutDecorator(text)]),
    );
    const job: Job = {
      root,
      outDir: `${root}-out`,
      format,
      target,
      instrumented,
      options: mergeOptions(group),
      entries: Object.fromEntries(group.map(({ name, main }) => [`${name}/main`, join(root, name, main)])),
      files: sources.map(([path]) => path),
      legacyDecorators: group.some(({ needs }) => needs.includes('legacy-decorators')),
      peers,
    };
    writeFiles(root, {
      ...Object.fromEntries(sources),
      // Sources are ES modules either way, and some bundlers refuse those under "type": "commonjs".
      'package.json': JSON.stringify({ name: 'cases', type: format === 'esm' ? 'module' : undefined }),
      'kronicler.config.json': JSON.stringify(job.options),
      'tsconfig.json': JSON.stringify(tsconfigOf(job)),
    });
    return { job, cases: group };
  });
}

/** Confines each case's globs and patterns to its own folder. */
function mergeOptions(cases: Case[]): Options {
  const glob = (name, entry) => entry.replace(/^!?/, `$&${name}/`);
  const pattern = (name, entry) => (/^[\w*/.]+\.[jt]s#/.test(entry) ? `${name}/${entry}` : `${name}/**#${entry}`);
  const gather = (key, confine, fallback = []) =>
    cases.flatMap(({ name, config = {} }) =>
      [config[key] ?? fallback].flat().map((entry) => confine(name, entry === true ? '*' : entry)),
    );
  return {
    include: gather('include', glob),
    exclude: gather('exclude', glob),
    functions: cases.some(({ config }) => config?.functions) ? gather('functions', pattern, ['*']) : [],
    excludeFunctions: gather('excludeFunctions', pattern),
    settle: gather('settle', pattern),
    rules: gather('rules', (name, { include, functions, ...options }) => ({
      ...options,
      include: [include].flat().map((entry) => glob(name, entry)),
      functions: functions && [functions].flat().map((entry) => pattern(name, entry)),
    })),
    anonymous: cases.some(({ config }) => config?.anonymous),
  };
}

/** With no plugin `@capture` is a wrapper, so the plain program is the one that never had it. Positions are kept. */
function withoutDecorator(text: string): string {
  if (!text.includes("from 'kronicler'")) return text;
  const ours = /^import .* from 'kronicler';|@(?:kr\.capture|capture|timed)\b(?:\(.*?\))?/gm;
  return text.replace(ours, (match) => ' '.repeat(match.length));
}

function tsconfigOf({ format, target, outDir, files, legacyDecorators }: Job) {
  const compilerOptions = {
    target: { node20: 'es2022', newest: 'esnext' }[target] ?? target,
    downlevelIteration: target === 'es5' || undefined,
    module: 'nodenext',
    esModuleInterop: format === 'cjs' || undefined,
    allowJs: true,
    noCheck: true,
    types: [],
    jsx: 'react',
    jsxFactory: 'h',
    experimentalDecorators: legacyDecorators,
    sourceMap: true,
    rootDir: '.',
    outDir,
  };
  return { compilerOptions, files };
}

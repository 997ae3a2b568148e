/** Has TypeScript 7 compile the rewritten sources of one project, to memory. */

import { resolve } from 'node:path';
import remapping from '@jridgewell/remapping';
import { planFile, type Rewritten, rewrite, type Warning } from '@kronicler/transform';
import { isInModulePackage } from '../core/package-type.ts';
import { createRewriter, needsParser, SCRIPT_FILE } from '../core/rewriter.ts';
import type { NativeCompiler } from './native-api.ts';
import type { NativeProject } from './native-projects.ts';
import { readSourceText } from './source-text.ts';

export interface Emitted {
  /** The text of the source. */
  source: string;
  /** The JavaScript and its map, by path. */
  outputs: Map<string, string>;
  warnings: Warning[];
}

/** `ModuleKind.Node16` to `NodeNext`, under which the package's type decides the format. */
const NODE_MODULE_KINDS = { from: 100, to: 199 };
const INLINE_MAP = /(?<=\/\/# sourceMappingURL=data:application\/json;base64,)[\w+/=]+(?=\s*$)/;

/**
 * Gives what it emitted, by source file. `choose` may ask for a file that has no probes, or pass over one that has;
 * otherwise it returns `undefined`.
 */
export function emitWithProbes(
  compiler: NativeCompiler,
  project: NativeProject,
  choose: (file: string, source: string) => boolean | undefined,
): Map<string, Emitted> {
  const { rulesFor } = createRewriter(project.settings);
  const kind = Number(project.options.module);
  const followsNode = kind >= NODE_MODULE_KINDS.from && kind <= NODE_MODULE_KINDS.to;
  const emitted = new Map<string, Emitted>();
  const rewritten = new Map<string, Rewritten | undefined>();

  function substitute(file: string): string | undefined {
    const rules = SCRIPT_FILE.test(file) && !/\.d\.[cm]?ts$/.test(file) ? rulesFor(file) : undefined;
    const source = rules && readSourceText(file);
    if (!rules || source === undefined) return undefined;
    const chosen = choose(file, source);
    const isParsed = needsParser(source, rules);
    if (!(chosen ?? isParsed)) return source;
    const isModule = (): boolean => !/\.c[jt]s$/.test(file) && isInModulePackage(file);
    const plan = isParsed ? planFile(source, rules, { isModule }) : undefined;
    // `import x = require()` looks like CommonJS, but tsc takes it in an ES module too.
    if (plan?.link === 'require' && followsNode && isModule()) plan.link = 'import';
    const output = plan && rewrite(source, plan);
    emitted.set(file, { source, outputs: new Map(), warnings: plan?.warnings ?? [] });
    if (output || chosen) rewritten.set(file, output);
    return output?.code ?? source;
  }

  compiler.withApi((api) => {
    const { fileNames, options, projectReferences } = project;
    const program = api.createProgram(fileNames, options, { projectReferences });
    const files = program.getSourceFileNames().filter((file) => rewritten.has(file));
    if (files.length === 0) return;
    for (const [path, { text, sourceFileName: file = '' }] of program.getJavaScriptEmit(files).outputFiles) {
      const edits = rewritten.get(file);
      if (resolve(path) === resolve(file)) continue;
      emitted.get(file)?.outputs.set(path, edits ? pointAtOriginal(path, text, edits, options) : text);
    }
  }, substitute);
  return emitted;
}

/** tsc's map leads to the rewritten text. */
function pointAtOriginal(path: string, text: string, edits: Rewritten, options: NativeProject['options']): string {
  const chain = (json: string): string => {
    const map = JSON.parse(json);
    const toOriginal = edits.map('source');
    const { mappings, names } = remapping([{ ...map, sources: ['rewritten'], sourceRoot: '' }, toOriginal], () => null);
    return JSON.stringify({
      ...map,
      names,
      mappings,
      ...(map.sourcesContent && { sourcesContent: toOriginal.sourcesContent }),
    });
  };
  if (path.endsWith('.map')) return chain(text);
  if (!options.inlineSourceMap) return text;
  return text.replace(INLINE_MAP, (data) =>
    Buffer.from(chain(Buffer.from(data, 'base64').toString())).toString('base64'),
  );
}

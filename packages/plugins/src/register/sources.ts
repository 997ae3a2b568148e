/** Reads and rewrites the files that Node is about to load. */
import fs from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Settings } from '@kronicler/config';
import { type FileRules, type Rewritten, RUNTIME_GLOBAL, type Site } from '@kronicler/transform';
import { parserFault } from '@kronicler/transform/analyse/lazy-parser';
import { originalLines } from '../core/original-lines.ts';
import { createRewriter, needsParser, SCRIPT_FILE } from '../core/rewriter.ts';
import { type Member, noteTaken } from './family.ts';
import { sitesFromFile } from './foreign-code.ts';
import { asWritten, readEarlierMap, withInlineMap } from './inline-map.ts';
import { Notes } from './notes.ts';
import { cachedRewrite } from './rewrite-cache.ts';
import { hasOtherFormatter, overrideCompiled } from './stack-traces.ts';
import { warn } from './warn.ts';

/** Taken now, since it is patched while another loader reads a file. */
const { readFileSync } = fs;

/** tsx keeps the query of a CommonJS module in its file's name. */
const QUERY_IN_PATH = /(?<=\.[cm]?[jt]sx?)\?[^\\/]*$/;

export interface Prepared {
  path: string;
  original: string;
  /** The same as `original` if there are only warnings. */
  code: string;
  /** The code with a map for source-map-support. */
  mapped(): string;
  /** What to run, given what the other loaders made of the file. It prints the file's warnings. */
  finish(loaded: string, hasQuery?: boolean): string;
}

export interface Sources {
  /** Takes a path or a URL. Returns `undefined` for a file that Kronicler has nothing to do with. */
  prepare(location: string): Prepared | undefined;
  /** Whether a thread of this process has loaded the file as `prepare` gives it. */
  hasRun(path: string): boolean;
  /** Each message is printed once in a process. */
  warn(message: string): void;
  /** Each message is printed once, by whichever process comes to it first. */
  warnFamily(message: string): void;
}

export function createSources(settings: Settings, member: Member, sourceMapsEnabled: () => boolean): Sources {
  const rewriter = createRewriter(settings);
  const notes = new Notes(member.notes);
  /** Several hooks see each file in turn. */
  let last: Prepared | undefined;
  /** The parser is loaded, and loads parts of itself, on first use. */
  let busy = false;

  function whileBusy<Result>(work: () => Result): Result {
    const wasBusy = busy;
    busy = true;
    try {
      return work();
    } finally {
      busy = wasBusy;
    }
  }

  function codeOf(output: Rewritten | undefined, text: string, path: string): string {
    if (!output) return text;
    if (hasOtherFormatter()) return withInlineMap(output, text, pathToFileURL(path), asWritten);
    // tsx turns source maps on, perhaps later, and in a thread that this one cannot see.
    const wantsMap = sourceMapsEnabled() || Boolean(process.env.NODE_V8_COVERAGE) || !/\.[cm]?js$/.test(path);
    return wantsMap ? withInlineMap(output, text, pathToFileURL(path)) : output.code;
  }

  function rewriteForeign(text: string, path: string, own: Site[], hasQuery: boolean): string {
    const map = readEarlierMap(text, pathToFileURL(path));
    // Nothing then tells a mock's functions from those that they stand for.
    if (!map && hasQuery) return text;
    const lineOf = map && originalLines(() => map);
    const { output } = rewriter.rewrite(text, path, {
      global: true,
      originalLine: lineOf && ((line, column) => lineOf(line, column) ?? -1),
      chooseSites: (planned) => sitesFromFile(planned, { own, hasMap: map !== undefined, hasQuery }),
    });
    const code = codeOf(output, text, path);
    if (output) overrideCompiled(path, code);
    return code;
  }

  function prepareText(path: string, original: string, rules: FileRules): Prepared | undefined {
    const outcome = cachedRewrite(settings, rules, original, () =>
      whileBusy(() => rewriter.rewrite(original, path, { global: true })),
    );
    const { output, warnings: all } = outcome;
    // Node reports a syntax error itself.
    const warnings = all.filter((warning) => warning.code !== 'unparsed');
    if (!output && warnings.length === 0) return undefined;
    const code = codeOf(output, original, path);
    return {
      path,
      original,
      code,
      mapped: () => (output ? withInlineMap(output, original, pathToFileURL(path), asWritten) : original),
      finish(loaded, hasQuery = false) {
        for (const { message } of warnings) sources.warn(message);
        if (!output) return loaded;
        const isAsGiven = [original, code].some((text) => withoutBom(text) === withoutBom(loaded));
        if (isAsGiven) notes.add(`ran ${path}`);
        if (loaded.includes(RUNTIME_GLOBAL)) return loaded;
        return isAsGiven ? code : whileBusy(() => rewriteForeign(loaded, path, outcome.sites ?? [], hasQuery));
      },
    };
  }

  const sources: Sources = {
    hasRun: (path) => notes.has(`ran ${path}`),
    warn(message) {
      if (notes.add(`said ${message}`)) warn(message);
    },
    warnFamily(message) {
      if (notes.publish(`said ${message}`)) warn(message);
    },
    prepare(location) {
      const path = (location.startsWith('file:') ? fileURLToPath(location) : location).replace(QUERY_IN_PATH, '');
      const rules = busy || /^[a-z]{2,}:/.test(path) || !SCRIPT_FILE.test(path) ? undefined : rewriter.rulesFor(path);
      const original = rules && read(path);
      if (!rules || original === undefined) return undefined;
      if (last?.path === path && last.original === original) return last;

      noteTaken(member, rules.globs);
      if (!needsParser(original, rules)) return undefined;
      const fault = whileBusy(parserFault);
      if (fault) sources.warnFamily(fault);
      last = fault ? undefined : whileBusy(() => prepareText(path, original, rules));
      return last;
    },
  };
  return sources;
}

/** A file that cannot be read is left for Node to report. */
function read(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

function withoutBom(text: string): string {
  return text.startsWith('\uFEFF') ? text.slice(1) : text;
}

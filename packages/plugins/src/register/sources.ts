/** Reads and rewrites the files that Node is about to load. */
import fs from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Settings } from '@kronicler/config';
import { RUNTIME_GLOBAL, type Warning } from '@kronicler/transform';
import { createRewriter, SCRIPT_FILE } from '../core.ts';
import { originalLines } from '../original-lines.ts';
import { readEarlierMap, withInlineMap } from './inline-map.ts';

/** Taken now, since it is patched while another loader reads a file. */
const { readFileSync, writeSync } = fs;

export interface Prepared {
  path: string;
  original: string;
  /** The same as `original` if there are only warnings. */
  code: string;
  /** What to run, given what the other loaders made of the file. It prints the file's warnings. */
  finish(loaded: string): string;
}

export interface Sources {
  /** Takes a path or a URL. Returns `undefined` for a file that Kronicler has nothing to do with. */
  prepare(location: string): Prepared | undefined;
  /** Each message is printed once. */
  warn(message: string): void;
}

export function createSources(settings: Settings, sourceMapsEnabled: () => boolean): Sources {
  const rewriter = createRewriter(settings);
  const warned = new Set<string>();
  /** Several hooks see each file in turn. */
  let last: Prepared | undefined;
  /** The parser loads parts of itself on first use. */
  let busy = false;

  function warn(message: string): void {
    if (warned.has(message)) return;
    warned.add(message);
    try {
      writeSync(2, `kronicler: ${message}\n`);
    } catch {
      // A closed stderr must not stop the program.
    }
  }

  function rewrite(text: string, path: string, isCompiled = false): { code: string; warnings: Warning[] } {
    busy = true;
    try {
      const originalLine = isCompiled ? originalLines(() => readEarlierMap(text, pathToFileURL(path))) : undefined;
      const { output, warnings } = rewriter.rewrite(text, path, { global: true, originalLine });
      // tsx turns source maps on, perhaps later, and in a thread that this one cannot see.
      const wantsMap = sourceMapsEnabled() || Boolean(process.env.NODE_V8_COVERAGE) || !/\.[cm]?js$/.test(path);
      const code = output && (wantsMap ? withInlineMap(output, text, pathToFileURL(path)) : output.code);
      // Node reports a syntax error itself.
      return { code: code ?? text, warnings: warnings.filter((warning) => warning.code !== 'unparsed') };
    } finally {
      busy = false;
    }
  }

  return {
    warn,
    prepare(location) {
      const path = location.startsWith('file:') ? fileURLToPath(location) : location;
      if (busy || /^[a-z]{2,}:/.test(path) || !SCRIPT_FILE.test(path) || !rewriter.rulesFor(path)) return undefined;
      const original = read(path);
      if (original === undefined) return undefined;
      if (last?.path === path && last.original === original) return last;

      const { code, warnings } = rewrite(original, path);
      if (code === original && warnings.length === 0) return undefined;
      const finish = (loaded: string): string => {
        for (const { message } of warnings) warn(message);
        if (code === original || loaded.includes(RUNTIME_GLOBAL)) return loaded;
        // Otherwise a loader compiled the file from a copy of its own, and its output is all there is to rewrite.
        return withoutBom(loaded) === withoutBom(original) ? code : rewrite(loaded, path, true).code;
      };
      last = { path, original, code, finish };
      return last;
    },
  };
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

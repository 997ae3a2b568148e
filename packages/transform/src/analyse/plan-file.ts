import { createHash } from 'node:crypto';
import type { FileRules } from '../file-rules.ts';
import type { Plan, Span } from '../plan.ts';
import { chooseSites } from './choose-sites.ts';
import { findFunctions } from './find-functions.ts';
import { readCommentMarkers } from './markers/comments.ts';
import { chooseLink } from './module-traits.ts';
import { type Language, languageOf, type Parsed, parse } from './parse.ts';
import { type OriginalLine, SourceFile } from './source-file.ts';
import { directiveOf, startOf } from './syntax.ts';

export interface PlanOptions {
  /** The default follows the file's extension. */
  language?: Language;
  /** Asked only of a file that shows no sign of being either a module or CommonJS. The default is no. */
  isModule?: () => boolean;
  /** The file will run under `kronicler/register`. */
  global?: boolean;
  /** The next compiler renames a function that sloppy code declares in a block, as esbuild does. */
  renamesInBlocks?: boolean;
  /** Where a compiler has come first. */
  originalLine?: OriginalLine;
}

/** An import under another name, as in `import { capture as timed } from 'kronicler'`, or a namespace's member. */
const RENAMED_DECORATOR = /\bcapture(?:\s+as\s|\s*:)|@[\w$]+\.capture\b/;

/** Whether the file is worth parsing. */
export function mayCapture(text: string, rules: FileRules): boolean {
  return rules.included || text.includes('@capture') || (text.includes('kronicler') && RENAMED_DECORATOR.test(text));
}

/** Decides what to capture in one file. Returns `undefined`, without parsing, if no marker or glob could apply. */
export function planFile(text: string, rules: FileRules, options: PlanOptions = {}): Plan | undefined {
  if (/\.d\.[cm]?ts$/.test(rules.file) || !mayCapture(text, rules)) return undefined;
  const source = new SourceFile(rules.file, text, options.originalLine);
  const localPrefix = freePrefix(text);
  const empty: Plan = {
    file: rules.file,
    link: 'script',
    localPrefix,
    filePrefix: localPrefix,
    statements: { start: 0, end: 0 },
    sites: [],
    removals: [],
    warnings: source.warnings,
  };
  try {
    const parsed = parse(source, options.language ?? languageOf(rules.file));
    return parsed ? analyse(parsed, source, rules, options, empty) : empty;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    source.warn('unparsed', 0, 'nothing in this file is captured, since its code is nested too deeply.');
    return empty;
  }
}

function analyse(parsed: Parsed, source: SourceFile, rules: FileRules, options: PlanOptions, empty: Plan): Plan {
  const { program } = parsed;
  const markers = readCommentMarkers(parsed.comments, source);
  const { functions, removals, traits } = findFunctions(program, markers, source);
  if (traits.hasProbes || markers.ignoreFile || !rules.enabled) return { ...empty, removals, warnings: [] };

  for (const { kind, position, used } of markers.all) {
    const tag = kind === 'capture' ? '@capture' : '@capture-ignore';
    if (!used)
      source.warn('unattached-marker', position, `${tag} is attached to no function. Put it directly before one.`);
  }
  const sites = chooseSites(functions, rules, source, options.renamesInBlocks ?? false);
  const link = options.global ? 'global' : chooseLink(program, rules.file, traits, options.isModule ?? (() => false));
  // Classic scripts share one top level, and CommonJS may turn out to be one.
  const digest = (): string => createHash('sha256').update(rules.file).update(source.text).digest('hex').slice(0, 10);
  const filePrefix = link === 'import' || link === 'global' ? empty.localPrefix : `${empty.localPrefix}${digest()}_`;
  source.warnings.sort((a, b) => a.line - b.line);
  return { ...empty, link, filePrefix, statements: statementsOf(parsed, source), sites, removals };
}

function freePrefix(text: string): string {
  const taken = new Set(text.match(/__kr\d*_/g));
  let prefix = '__kr_';
  for (let n = 1; taken.has(prefix); n++) prefix = `__kr${n}_`;
  return prefix;
}

/** Pragmas such as `@jsx` stay above the import, but a bundler's annotation stays with its statement. */
function statementsOf({ program, comments }: Parsed, source: SourceFile): Span {
  const first = program.body.find((statement) => directiveOf(statement) === undefined);
  if (!first) return { start: 0, end: 0 };
  const start = startOf(first);
  const annotation = comments.find(
    (comment) =>
      comment.end <= start && /[@#]__[A-Z_]+__/.test(comment.value) && source.nextToken(comment.end) === start,
  );
  return { start: annotation?.start ?? start, end: program.body[program.body.length - 1].end };
}

/** Reads the layers of an Express router, whose insides differ between Express 4 and 5, and with 5's `router`. */

import { decoded } from '@kronicler/text/url-text';
import { patternText } from './names.ts';
import type { Step } from './tracked-request.ts';

type Match = false | { path: string; params: Record<string, string | string[]> };
type Matcher = (path: string) => Match;

export interface Route {
  path: unknown;
  methods: Record<string, boolean>;
  stack: Layer[];
}

export interface Layer {
  handle: Step & { stack?: Layer[] };
  route?: Route;
  /** On the layers of a route. */
  method?: string;
  // Express 4.
  regexp?: RegExp & { fast_slash?: boolean };
  keys?: { name: string | number }[];
  // Express 5.
  slash?: boolean;
  matchers?: Matcher[];
  rawPath?: unknown;
}

export function matchesEverything(layer: Layer): boolean {
  return layer.slash ?? layer.regexp?.fast_slash ?? false;
}

/** The start of `path` that the layer matches. Unlike the layer's own `match`, it changes nothing. */
export function matchedText(layer: Layer, path: string): string | undefined {
  if (matchesEverything(layer)) return '';
  const own = layer.regexp ?? layer.rawPath;
  if (own instanceof RegExp) {
    const { lastIndex } = own;
    const match = own.exec(path);
    own.lastIndex = lastIndex;
    return match?.[0];
  }
  for (const matcher of layer.matchers ?? []) {
    const match = attempt(matcher, path);
    if (match) return match.path;
  }
  return undefined;
}

function attempt(matcher: Matcher, path: string): Match {
  try {
    return matcher(path);
  } catch {
    // A parameter that cannot be decoded. Express answers 400.
    return false;
  }
}

const MOUNT_END = '\\/?(?=\\/|$)';

/** Express 4 keeps only the expression that it compiled from a mount's pattern. */
function decompile(regexp: RegExp, keys: { name: string | number }[]): string {
  if (!regexp.source.endsWith(MOUNT_END)) return patternText(regexp);
  let key = 0;
  const alternatives = regexp.source
    .slice(0, -MOUNT_END.length)
    .split(`${MOUNT_END}|`)
    .map((source) => {
      let pattern = '';
      for (let at = source[0] === '^' ? 1 : 0; at < source.length; at++) {
        if (source[at] !== '(') {
          pattern += source[source[at] === '\\' ? ++at : at];
          continue;
        }
        const end = endOfGroup(source, at);
        const separator = /^\(\?:\\([/.])/.exec(source.slice(at, end))?.[1] ?? '';
        const name = keys[key++]?.name;
        pattern += separator + (typeof name === 'string' ? `:${name}` : '*');
        at = end;
      }
      return pattern;
    });
  return patternText(alternatives);
}

function endOfGroup(source: string, start: number): number {
  let depth = 0;
  for (let at = start; at < source.length; at++) {
    if (source[at] === '\\') at++;
    else if (source[at] === '(') depth++;
    else if (source[at] === ')' && --depth === 0) return at;
  }
  return source.length;
}

const MARK = '\u{e000}';

/**
 * Before 2.3, `router` keeps only a function that matches. A parameter is found by putting a mark where its value
 * stands in a path that matched, and seeing whether the mark comes back as that parameter.
 */
function inferPattern(matcher: Matcher, match: Exclude<Match, false>): string {
  if (matcher.name === 'regexpMatcher') return '/*';
  let text = match.path
    .split('/')
    .map((segment) => decoded(segment).replace(/[/%]/g, '_'))
    .join('/');
  const labels: string[] = [];
  for (const [name, value] of Object.entries(match.params)) {
    const mark = `${MARK}${labels.length}${MARK}`;
    const written = [value].flat().map((part) => part.replace(/[/%]/g, '_'));
    const sought = written.join('/');
    let marked: string | undefined;
    for (let at = text.indexOf(sought); at >= 0 && marked === undefined; at = text.indexOf(sought, at + 1)) {
      const trial = text.slice(0, at) + mark + text.slice(at + sought.length);
      const result = attempt(matcher, trial);
      if (result && String(result.params[name]) === mark) marked = trial;
      if (at > 1024) break;
    }
    if (marked === undefined) return '/*';
    text = marked;
    labels.push(`${Array.isArray(value) ? '*' : ':'}${name}`);
  }
  // Where letter case is ignored, the client chose it.
  if (attempt(matcher, text.toLowerCase())) text = text.toLowerCase();
  return text.replace(/\u{e000}(\d+)\u{e000}/gu, (_, index) => labels[index] ?? '');
}

const patterns = new WeakMap<object, Map<string, string>>();

function remembered(owner: object, key: string, find: () => string): string {
  let known = patterns.get(owner);
  if (!known) {
    known = new Map();
    patterns.set(owner, known);
  }
  let pattern = known.get(key);
  if (pattern === undefined) {
    pattern = find().replace(/\/+$/, '');
    known.set(key, pattern);
  }
  return pattern;
}

/** The pattern that a layer was mounted at, with no slash at its end. `text` is what it matched. */
export function mountPattern(layer: Layer, text: string): string {
  if (matchesEverything(layer)) return '';
  const { regexp, rawPath, keys = [] } = layer;
  if (regexp) return remembered(layer, '', () => decompile(regexp, keys));
  if (rawPath !== undefined) return remembered(layer, '', () => patternText(rawPath));
  for (const matcher of layer.matchers ?? []) {
    const match = attempt(matcher, text);
    if (match) return remembered(matcher, Object.keys(match.params).join(), () => inferPattern(matcher, match));
  }
  return '/*';
}

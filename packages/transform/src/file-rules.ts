import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { compileFunctionPatterns, type LiteralOptions, type Settings } from '@kronicler/config';
import { compileGlob } from '@kronicler/config/glob';
import { namesThrough, ProjectLinks } from './file-rules-links.ts';

/** The settings, as they apply to one file. */
export interface FileRules {
  /** The name that the file's sites are stored under. */
  file: string;
  /** False when the file is excluded or Kronicler is off. Its `@capture` decorators are compiled away even so. */
  enabled: boolean;
  /** A glob of `include` or of a rule matches. */
  included: boolean;
  /** The globs that take the file, as they were written. */
  globs: string[];
  anonymous: boolean;
  /** Whether a glob takes this function. */
  takes(name: string): boolean;
  /** What `settle` and `rules` give this function, if it is captured. */
  optionsFor(name: string): LiteralOptions;
}

const DEPENDENCIES = 'node_modules/';

/** Returns a look-up by path. It gives `undefined` for a file that must not even be read. */
export function compileRules(settings: Settings): (path: string) => FileRules | undefined {
  const { root } = settings;
  const links = new ProjectLinks(root);
  // `include` with `functions` is the first rule, and gives no options.
  const rules = [{ ...settings, options: {} }, ...settings.rules].map(({ include, functions, options }) => ({
    list: include.map((glob) => readGlob(glob, links)),
    wanted: compileFunctionPatterns(functions.length > 0 ? functions : ['*']),
    options,
  }));
  const excludes = settings.exclude.map((glob) => readGlob(glob, links));
  const includes = rules.flatMap(({ list }) => list).filter(({ isNegated }) => !isNegated);
  const linkedBases = [...rules.flatMap(({ list }) => list), ...excludes].flatMap(({ base }) => links.at(base));
  const unwanted = compileFunctionPatterns(settings.excludeFunctions);
  const settled = compileFunctionPatterns(settings.settle);

  const isIncluded = (name: string): boolean => includes.some((glob) => reaches(glob, name));

  /** Every name that a file goes by, the real one first. Links are searched for only where one could matter. */
  function namesOf(path: string): string[] {
    const isInstalled = /[\\/]node_modules[\\/]/.test(path);
    const real = isInstalled ? join(links.realFolder(dirname(path)), basename(path)) : links.real(path);
    const own = fromLastDependencyFolder(links.nameOf(real));
    if (isDependency(own)) return [own];
    const names = [own, ...namesThrough(linkedBases, real)];
    if (!names.some(isIncluded)) {
      const bases = includes.map(({ base }) => base).filter((base) => !isDependency(`${base}/`));
      for (const base of isOutside(own) ? [...bases, ''] : bases) names.push(...namesThrough(links.below(base), real));
    }
    return [...names, (path !== real && links.nameAsGiven(path)) || own].map(fromLastDependencyFolder);
  }

  return (path) => {
    const names = namesOf(resolve(root, path));
    const file = names.find(isIncluded) ?? names.find((name) => !isOutside(name) && !isDependency(name)) ?? names[0];
    const matching = rules
      .map((rule) => ({ ...rule, globs: globsTaking(rule.list, names, reaches) }))
      .filter(({ globs }) => globs.length > 0)
      .map(({ wanted, options, globs }) => ({ isWanted: wanted(file), options, globs }));
    if (isDependency(file) && (matching.length === 0 || file.startsWith(`${DEPENDENCIES}kronicler/`))) return undefined;
    const enabled = settings.enabled && globsTaking(excludes, names, (glob, name) => glob.matches(name)).length === 0;
    const isUnwanted = unwanted(file);
    const settles = settled(file);
    return {
      file,
      enabled,
      included: enabled && matching.length > 0,
      globs: enabled ? matching.flatMap(({ globs }) => globs) : [],
      anonymous: settings.anonymous,
      takes: (name) => matching.some(({ isWanted }) => isWanted(name)) && !isUnwanted(name),
      optionsFor(name) {
        const merged: LiteralOptions = { settle: settles(name) };
        for (const { isWanted, options } of matching) if (isWanted(name)) Object.assign(merged, options);
        return merged;
      },
    };
  };
}

interface Glob {
  written: string;
  isNegated: boolean;
  /** The path before the first wildcard. */
  base: string;
  matches(name: string): boolean;
}

export function isNegated(glob: string): boolean {
  return /^!(?!\()/.test(glob);
}

function isDependency(name: string): boolean {
  return name.startsWith(DEPENDENCIES);
}

function isOutside(name: string): boolean {
  return name.startsWith('../') || isAbsolute(name);
}

/** Only a glob that names `node_modules` includes a dependency. */
function reaches(glob: Glob, name: string): boolean {
  return (!isDependency(name) || glob.written.includes('node_modules')) && glob.matches(name);
}

/** The plain globs that take the file, unless one that starts with `!` matches it, in whatever order they stand. */
function globsTaking(list: Glob[], names: string[], takes: (glob: Glob, name: string) => boolean): string[] {
  if (list.some(({ isNegated, matches }) => isNegated && names.some(matches))) return [];
  return list
    .filter((glob) => !glob.isNegated && names.some((name) => takes(glob, name)))
    .map(({ written }) => written);
}

/** A dependency is named from its last `node_modules`, so that hoisting and pnpm's versioned folders do not rename it. */
function fromLastDependencyFolder(path: string): string {
  return path.slice(Math.max(0, `/${path}`.lastIndexOf(`/${DEPENDENCIES}`)));
}

function readGlob(written: string, links: ProjectLinks): Glob {
  const glob = normaliseGlob(isNegated(written) ? written.slice(1) : written, links);
  // A folder stands for everything in it.
  const tests = [glob, `${glob}/**`].map((text) => compileGlob(text, { selectsSources: true }));
  return {
    written,
    isNegated: isNegated(written),
    base: glob.replace(/(^|\/)[^/]*([*?{|]|(?<!\\)\[|[+@!]\().*/s, '').replaceAll('\\', ''),
    matches: (name) => tests.some((test) => test(name)),
  };
}

function normaliseGlob(glob: string, links: ProjectLinks): string {
  const named = isAbsolute(glob) ? (links.nameAsGiven(join(glob, '*'))?.slice(0, -1) ?? links.nameOf(glob)) : glob;
  // A backslash is a Windows separator, unless it escapes a bracket.
  const slashed = named.replace(/\\(?![[\]()])/g, '/');
  const trimmed = slashed.replace(/^(\.\/)+|\/+$/g, '');
  return trimmed === '' || trimmed === '.' ? '**' : fromLastDependencyFolder(trimmed);
}

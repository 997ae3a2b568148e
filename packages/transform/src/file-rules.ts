import { isAbsolute, relative, resolve, sep } from 'node:path';
import { compileFunctionPatterns, type LiteralOptions, type Settings } from '@kronicler/config';
import picomatch from 'picomatch';

/** The settings, as they apply to one file. */
export interface FileRules {
  /** The name that the file's sites are stored under. */
  file: string;
  /** False when the file is excluded or Kronicler is off. Its `@capture` decorators are compiled away even so. */
  enabled: boolean;
  /** A glob of `include` or of a rule matches. */
  included: boolean;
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
  // `include` with `functions` is the first rule, and gives no options.
  const rules = [{ ...settings, options: {} }, ...settings.rules].map(({ include, functions, options }) => ({
    includes: compileList(include, root),
    includesDependency: compileList(
      include.filter((glob) => isNegated(glob) || glob.includes('node_modules')),
      root,
    ),
    wanted: compileFunctionPatterns(functions.length > 0 ? functions : ['*']),
    options,
  }));
  const excludes = compileList(settings.exclude, root);
  const unwanted = compileFunctionPatterns(settings.excludeFunctions);
  const settled = compileFunctionPatterns(settings.settle);

  return (path) => {
    const file = projectFile(root, resolve(root, path));
    const isDependency = file.startsWith(DEPENDENCIES);
    const matching = rules
      .filter((rule) => (isDependency ? rule.includesDependency(file) : rule.includes(file)))
      .map(({ wanted, options }) => ({ isWanted: wanted(file), options }));
    if (isDependency && (matching.length === 0 || file.startsWith(`${DEPENDENCIES}kronicler/`))) return undefined;
    const enabled = settings.enabled && !excludes(file);
    const isUnwanted = unwanted(file);
    const settles = settled(file);
    return {
      file,
      enabled,
      included: enabled && matching.length > 0,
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

function isNegated(glob: string): boolean {
  return /^!(?!\()/.test(glob);
}

/** A file matches if a plain glob takes it and none that starts with `!` does, in whatever order they stand. */
function compileList(globs: string[], root: string): (file: string) => boolean {
  const takes = compileGlobs(
    globs.filter((glob) => !isNegated(glob)),
    root,
  );
  const leaves = compileGlobs(
    globs.filter(isNegated).map((glob) => glob.slice(1)),
    root,
  );
  return (file) => takes(file) && !leaves(file);
}

/** A dependency is named from its last `node_modules`, so that hoisting and pnpm's versioned folders do not rename it. */
function projectFile(root: string, path: string): string {
  return fromLastDependencyFolder(relative(root, path).replaceAll(sep, '/'));
}

function fromLastDependencyFolder(path: string): string {
  return path.slice(Math.max(0, `/${path}`.lastIndexOf(`/${DEPENDENCIES}`)));
}

function compileGlobs(globs: string[], root: string): (file: string) => boolean {
  if (globs.length === 0) return () => false;
  // A folder stands for everything in it.
  const patterns = globs.map((glob) => normaliseGlob(glob, root)).flatMap((glob) => [glob, `${glob}/**`]);
  const isMatch = picomatch(patterns, { dot: true, windows: false });
  return (file) => isMatch(file);
}

function normaliseGlob(glob: string, root: string): string {
  // A backslash is a Windows separator, unless it escapes a bracket.
  const slashed = (isAbsolute(glob) ? relative(root, glob) : glob).replace(/\\(?![[\]()])/g, '/');
  const trimmed = slashed.replace(/^(\.\/)+|\/+$/g, '');
  if (trimmed === '' || trimmed === '.') return '**';
  // Bare parentheses are folder names, as in `app/(shop)/**`, unless they hold alternatives.
  return fromLastDependencyFolder(trimmed).replace(/(?<![\\?*+@!])\(([^()|]*)\)/g, '\\($1\\)');
}

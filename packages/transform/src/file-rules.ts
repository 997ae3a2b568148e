import { isAbsolute, relative, resolve, sep } from 'node:path';
import { compileFunctionPatterns, type Settings } from '@kronicler/config';
import picomatch from 'picomatch';

/** The settings, as they apply to one file. */
export interface FileRules {
  /** The name that the file's sites are stored under. */
  file: string;
  /** False when the file is excluded or Kronicler is off. Its `@capture` decorators are compiled away even so. */
  enabled: boolean;
  /** An `include` glob matches. */
  included: boolean;
  anonymous: boolean;
  /** Whether `functions` and `excludeFunctions` let a glob take this function. */
  takes(name: string): boolean;
  settles(name: string): boolean;
}

const DEPENDENCIES = 'node_modules/';

/** Returns a look-up by path. It gives `undefined` for a file that must not even be read. */
export function compileRules(settings: Settings): (path: string) => FileRules | undefined {
  const { root } = settings;
  const isNegated = (glob: string): boolean => /^!(?!\()/.test(glob);
  const positive = settings.include.filter((glob) => !isNegated(glob));
  const negated = settings.include.filter(isNegated).map((glob) => glob.slice(1));
  const includes = compileGlobs(positive, root);
  const includesDependency = compileGlobs(
    positive.filter((glob) => glob.includes('node_modules')),
    root,
  );
  const leavesOut = compileGlobs(negated, root);
  const excludes = compileGlobs(
    settings.exclude.filter((glob) => !isNegated(glob)),
    root,
  );
  const spares = compileGlobs(
    settings.exclude.filter(isNegated).map((glob) => glob.slice(1)),
    root,
  );
  const wanted = compileFunctionPatterns(settings.functions.length > 0 ? settings.functions : ['*']);
  const unwanted = compileFunctionPatterns(settings.excludeFunctions);
  const settled = compileFunctionPatterns(settings.settle);

  return (path) => {
    const file = projectFile(root, resolve(root, path));
    const isDependency = file.startsWith(DEPENDENCIES);
    if (isDependency && (file.startsWith(`${DEPENDENCIES}kronicler/`) || !includesDependency(file))) return undefined;
    const enabled = settings.enabled && (!excludes(file) || spares(file));
    const isWanted = wanted(file);
    const isUnwanted = unwanted(file);
    return {
      file,
      enabled,
      included: enabled && (isDependency || includes(file)) && !leavesOut(file),
      anonymous: settings.anonymous,
      takes: (name) => isWanted(name) && !isUnwanted(name),
      settles: settled(file),
    };
  };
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

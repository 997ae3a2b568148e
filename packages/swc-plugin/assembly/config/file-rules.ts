/** The settings as they apply to one file, by the rules of packages/transform. */
import { BACKSLASH, isOneOf, OPEN_PARENTHESIS } from '../characters';
import { NamePatterns } from './function-patterns';
import { matchesGlob } from './glob';
import { isAbsolute, relative } from './paths';
import { Settings } from './settings';

const DEPENDENCIES = 'node_modules/';

export class FileRules {
  /** False when the file is excluded or Kronicler is off. Its `@capture` decorators are compiled away even so. */
  enabled: bool = false;
  /** An `include` glob matches. */
  included: bool = false;
  private wanted: NamePatterns;
  private unwanted: NamePatterns;
  private settled: NamePatterns;

  constructor(
    /** The name that the file's sites are stored under. */
    public file: string,
    public settings: Settings,
  ) {
    this.wanted = new NamePatterns(settings.functions, file);
    this.unwanted = new NamePatterns(settings.excludeFunctions, file);
    this.settled = new NamePatterns(settings.settle, file);
  }

  /** Whether `functions` and `excludeFunctions` let a glob take this function. */
  takes(name: string): bool {
    return (this.settings.functions.length === 0 || this.wanted.match(name)) && !this.unwanted.match(name);
  }

  settles(name: string): bool {
    return this.settled.match(name);
  }
}

/** Returns `null` for a file that must be left alone. */
export function rulesFor(path: string, settings: Settings): FileRules | null {
  const root = settings.root;
  const file = fromLastDependencyFolder(relative(root, path));
  const isDependency = file.startsWith(DEPENDENCIES);
  let includes = positive(settings.include);
  if (isDependency) includes = includes.filter((glob: string) => glob.includes('node_modules'));
  const isIncluded = matchesAny(includes, root, file);
  if (isDependency && (file.startsWith(`${DEPENDENCIES}kronicler/`) || !isIncluded)) return null;

  const isExcluded =
    matchesAny(positive(settings.exclude), root, file) && !matchesAny(negated(settings.exclude), root, file);
  const rules = new FileRules(file, settings);
  rules.enabled = settings.enabled && !isExcluded;
  rules.included = rules.enabled && isIncluded && !matchesAny(negated(settings.include), root, file);
  return rules;
}

function isNegated(glob: string): bool {
  return glob.startsWith('!') && !glob.startsWith('!(');
}

function positive(globs: string[]): string[] {
  return globs.filter((glob: string) => !isNegated(glob));
}

function negated(globs: string[]): string[] {
  return globs.filter((glob: string) => isNegated(glob)).map<string>((glob: string) => glob.slice(1));
}

/** A dependency is named from its last `node_modules`, so that hoisting and pnpm's versioned folders do not rename it. */
function fromLastDependencyFolder(path: string): string {
  return path.slice(max(0, `/${path}`.lastIndexOf(`/${DEPENDENCIES}`)));
}

function matchesAny(globs: string[], root: string, file: string): bool {
  for (let index = 0; index < globs.length; index++) {
    const glob = normaliseGlob(globs[index], root);
    // A folder stands for everything in it.
    if (matchesGlob(glob, file) || matchesGlob(`${glob}/**`, file)) return true;
  }
  return false;
}

function normaliseGlob(glob: string, root: string): string {
  let text = withSlashes(isAbsolute(glob) ? relative(root, glob) : glob);
  while (text.startsWith('./')) text = text.slice(2);
  while (text.endsWith('/')) text = text.slice(0, -1);
  return text === '' || text === '.' ? '**' : escapeFolderParentheses(fromLastDependencyFolder(text));
}

/** A backslash is a Windows separator, unless it escapes a bracket. */
function withSlashes(glob: string): string {
  let text = '';
  for (let at = 0; at < glob.length; at++) {
    const isSeparator = glob.charCodeAt(at) === BACKSLASH && !isOneOf(glob.charCodeAt(at + 1), '[]()');
    text += isSeparator ? '/' : glob.charAt(at);
  }
  return text;
}

/** Bare parentheses are folder names, as in `app/(shop)/**`, unless they hold alternatives. */
function escapeFolderParentheses(glob: string): string {
  for (let open = 0; open < glob.length; open++) {
    if (glob.charCodeAt(open) !== OPEN_PARENTHESIS || isOneOf(glob.charCodeAt(open - 1), '\\?*+@!')) continue;
    let close = open + 1;
    while (close < glob.length && !isOneOf(glob.charCodeAt(close), '()|')) close++;
    if (glob.charAt(close) !== ')') continue;
    return `${glob.slice(0, open)}\\${glob.slice(open, close)}\\)${escapeFolderParentheses(glob.slice(close + 1))}`;
  }
  return glob;
}

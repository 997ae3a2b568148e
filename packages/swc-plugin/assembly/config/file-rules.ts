/** The settings as they apply to one file, by the rules of packages/transform. */
import { BACKSLASH, isOneOf } from '../characters';
import { NamePatterns } from './function-patterns';
import { matchesGlob } from './glob';
import { isAbsolute, relative } from './paths';
import { Rule, Settings } from './settings';
import { Type, Value } from './value';

const DEPENDENCIES = 'node_modules/';

class MatchingRule {
  private wanted: NamePatterns;

  constructor(
    public rule: Rule,
    file: string,
  ) {
    this.wanted = new NamePatterns(rule.functions, file);
  }

  wants(name: string): bool {
    return this.rule.functions.length === 0 || this.wanted.match(name);
  }
}

export class FileRules {
  /** False when the file is excluded or Kronicler is off. Its `@capture` decorators are compiled away even so. */
  enabled: bool = false;
  /** The rules whose globs match the file. */
  matching: MatchingRule[] = [];
  private unwanted: NamePatterns;
  private settled: NamePatterns;

  constructor(
    /** The name that the file's sites are stored under. */
    public file: string,
    public settings: Settings,
  ) {
    this.unwanted = new NamePatterns(settings.excludeFunctions, file);
    this.settled = new NamePatterns(settings.settle, file);
  }

  get included(): bool {
    return this.enabled && this.matching.length > 0;
  }

  /** Whether a glob takes this function. */
  takes(name: string): bool {
    for (let index = 0; index < this.matching.length; index++) {
      if (this.matching[index].wants(name)) return !this.unwanted.match(name);
    }
    return false;
  }

  settles(name: string): bool {
    return this.settled.match(name);
  }

  /** What `rules` give this function, if it is captured. */
  optionsFor(name: string): Value {
    const options = new Value(Type.Object);
    for (let index = 0; index < this.matching.length; index++) {
      const matching = this.matching[index];
      if (matching.rule.options.items.length > 0 && matching.wants(name)) options.putAll(matching.rule.options);
    }
    return options;
  }
}

/** Returns `null` for a file that must be left alone. */
export function rulesFor(path: string, settings: Settings): FileRules | null {
  const file = fromLastDependencyFolder(relative(settings.root, path));
  const isDependency = file.startsWith(DEPENDENCIES);
  const rules = new FileRules(file, settings);
  // `include` with `functions` is the first rule, and gives no options.
  const all = [new Rule(settings.include, settings.functions, new Value(Type.Object))].concat(settings.rules);
  for (let index = 0; index < all.length; index++) {
    let globs = all[index].include;
    if (isDependency) globs = globs.filter((glob: string) => isNegated(glob) || glob.includes('node_modules'));
    if (matchesList(globs, settings.root, file)) rules.matching.push(new MatchingRule(all[index], file));
  }
  if (isDependency && (rules.matching.length === 0 || file.startsWith(`${DEPENDENCIES}kronicler/`))) return null;
  rules.enabled = settings.enabled && !matchesList(settings.exclude, settings.root, file);
  return rules;
}

function isNegated(glob: string): bool {
  return glob.startsWith('!') && !glob.startsWith('!(');
}

/** A file matches if a plain glob takes it and none that starts with `!` does, in whatever order they stand. */
function matchesList(globs: string[], root: string, file: string): bool {
  const plain = globs.filter((glob: string) => !isNegated(glob));
  const negated = globs.filter((glob: string) => isNegated(glob)).map<string>((glob: string) => glob.slice(1));
  return matchesAny(plain, root, file) && !matchesAny(negated, root, file);
}

/** A dependency is named from its last `node_modules`, so that hoisting and pnpm's versioned folders do not rename it. */
function fromLastDependencyFolder(path: string): string {
  return path.slice(max(0, `/${path}`.lastIndexOf(`/${DEPENDENCIES}`)));
}

function matchesAny(globs: string[], root: string, file: string): bool {
  for (let index = 0; index < globs.length; index++) {
    const glob = normaliseGlob(globs[index], root);
    // A folder stands for everything in it.
    if (matchesGlob(glob, file, true) || matchesGlob(`${glob}/**`, file, true)) return true;
  }
  return false;
}

function normaliseGlob(glob: string, root: string): string {
  let text = withSlashes(isAbsolute(glob) ? relative(root, glob) : glob);
  while (text.startsWith('./')) text = text.slice(2);
  while (text.endsWith('/')) text = text.slice(0, -1);
  return text === '' || text === '.' ? '**' : fromLastDependencyFolder(text);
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

/**
 * The one matcher of file globs, and that of names. docs/configuration.md gives the syntax. Files hold brackets, braces
 * and parentheses, so a class or a group also matches its own text. A glob can come from a URL, so matching follows
 * every position that can have been reached, and never backtracks. The SWC plugin's `config/glob.ts` must agree.
 */

/** Where a part of a glob can end in `path`, if it starts at `at`. */
type Step = (path: string, at: number) => number[];

const CLASS = /\[(?:\[:\w+:\]|\\.|.)(?:\[:\w+:\]|\\.|[^\]])*\]/sy;
const SIMPLE = /\*\*\/?|[*?]|\\.|[\w.-]+|./sy;
const NAMED_CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  blank: ' \t',
  digit: '0-9',
  lower: 'a-z',
  punct: '!-/:-@[-`{-~',
  space: ' \t-\r',
  upper: 'A-Z',
  word: 'a-zA-Z0-9_',
  xdigit: 'a-fA-F0-9',
};

/**
 * With `selectsSources`, the glob chooses what is built, and so no star enters `..`. Without, it looks among files
 * whose names people paste, and so `[id]` at the start of a name is no class.
 */
export function compileGlob(
  glob: string,
  { selectsSources = false }: { selectsSources?: boolean } = {},
): (path: string) => boolean {
  const wildcard =
    (token: string, staysInside = selectsSources): Step =>
    (path, at) => {
      const isBarred = (to: number): boolean =>
        staysInside && path.startsWith('../', to) && (path[to - 1] ?? '/') === '/';
      const ends = isBarred(at) && token === '*' ? [] : [at];
      for (let end = at; end < path.length && !isBarred(end) && (token !== '*' || path[end] !== '/'); end++) {
        if (token !== '**/' || path[end] === '/') ends.push(end + 1);
      }
      return ends;
    };

  /** `isPlain` reads classes and groups as text. */
  function sequence(start: number, end: number, isPlain = false): Step {
    const steps: Step[] = [];
    for (let at = start; at < end; ) {
      const special = isPlain ? undefined : (groupAt(at, end) ?? classAt(at, end));
      if (special) {
        steps.push(remembered(anyOf([special.step, sequence(at, special.end, true)])));
        at = special.end;
      } else if (selectsSources && glob.slice(at) === '/**' && glob[at - 1] !== '*') {
        steps.push(anyOf([literal(''), chain([literal('/'), wildcard('**')])]));
        at = end;
      } else {
        const token = tokenAt(SIMPLE, glob, at, end);
        if (token[0] === '*') steps.push(wildcard(token));
        else steps.push(token === '?' ? characterClass('^/') : literal(token.replace(/^\\(?=.)/s, '')));
        at += token.length;
      }
    }
    return chain(steps);
  }

  function classAt(at: number, limit: number): { step: Step; end: number } | undefined {
    const token = tokenAt(CLASS, glob, at, limit);
    const end = at + token.length;
    const isRoute = !selectsSources && '/['.includes(glob[at - 1] ?? '/') && glob[end] !== '*';
    return token === '' || isRoute ? undefined : { step: characterClass(token.slice(1, -1)), end };
  }

  function groupAt(at: number, limit: number): { step: Step; end: number } | undefined {
    const operator = glob[at];
    const open = '?*+@!'.includes(operator) && glob[at + 1] === '(' ? at + 1 : at;
    const marks = marksOfGroup(glob, open, limit);
    if (marks.length === 0) return undefined;
    const end = marks[marks.length - 1] + 1;
    const inside = glob.slice(open + 1, end - 1);
    if (open === at && marks.length === 2) {
      const isRange = operator === '{' && inside.includes('..');
      return isRange ? { step: characterClass(inside.split('..').sort().join('-')), end } : undefined;
    }
    const choice = anyOf(marks.slice(1).map((mark, index) => sequence(marks[index] + 1, mark)));
    if (operator === '!') return { step: allBut(choice, inside, end), end };
    const step = '*+'.includes(operator) ? repeated(remembered(choice)) : choice;
    return { step: '?*'.includes(operator) ? anyOf([literal(''), step]) : step, end };
  }

  /** `!(x)` rules out a name that starts with `x`; at the glob's end, or if `x` holds a folder, only one that is `x`. */
  function allBut(choice: Step, inside: string, end: number): Step {
    const takesExtension = inside.includes('*') && /^\.[^\\/.!]+$/.test(glob.slice(end));
    const isWhole = end === glob.length || (inside.includes('/') && !takesExtension);
    const unwanted = takesExtension ? chain([choice, sequence(end, glob.length)]) : choice;
    const anything = inside.includes('/') ? wildcard('**') : wildcard('*', false);
    return (path, at) => (unwanted(path, at).some((to) => !isWhole || to === path.length) ? [] : anything(path, at));
  }

  const whole = sequence(0, glob.length);
  return (path) => whole(path, 0).includes(path.length);
}

function tokenAt(pattern: RegExp, glob: string, at: number, limit: number): string {
  pattern.lastIndex = at;
  return pattern.exec(glob.slice(0, limit))?.[0] ?? '';
}

/** The positions of a group's opening mark, its separators and its closing mark. Empty if no group opens here. */
function marksOfGroup(glob: string, open: number, limit: number): number[] {
  const [opener, separator, closer] = glob[open] === '{' ? '{,}' : '(|)';
  const marks = [open];
  for (let at = open + 1, depth = 0; glob[open] === opener && at < limit; at++) {
    if (glob[at] === '\\') at++;
    else if (glob[at] === opener) depth++;
    else if (glob[at] === separator && depth === 0) marks.push(at);
    else if (glob[at] === closer && depth-- === 0) return [...marks, at];
  }
  return [];
}

function literal(text: string): Step {
  return (path, at) => (path.startsWith(text, at) ? [at + text.length] : []);
}

function characterClass(members: string): Step {
  const isNegated = members.startsWith('^');
  const listed = members.slice(isNegated ? 1 : 0).replace(/\[:(\w+):\]/g, (_, name) => NAMED_CLASSES[name] ?? '');
  const ranges = [...listed.matchAll(/\\?(.)(?:-(.))?/gs)];
  const has = (character: string): boolean =>
    ranges.some(([, low, high = low]) => character >= low && character <= high);
  return (path, at) => (at < path.length && path[at] !== '/' && has(path[at]) !== isNegated ? [at + 1] : []);
}

function anyOf(steps: Step[]): Step {
  return (path, at) => [...new Set(steps.flatMap((step) => step(path, at)))];
}

function chain(steps: Step[]): Step {
  return (path, at) => {
    let reached = [at];
    for (const step of steps) {
      if (reached.length === 0) break;
      reached = reached.length === 1 ? step(path, reached[0]) : [...new Set(reached.flatMap((to) => step(path, to)))];
    }
    return reached;
  };
}

function repeated(step: Step): Step {
  return (path, at) => {
    const reached = new Set(step(path, at));
    for (const from of reached) for (const to of step(path, from)) reached.add(to);
    return [...reached];
  };
}

/** So that groups within groups add to the work, and do not multiply it. */
function remembered(step: Step): Step {
  let known: number[][] = [];
  let knownPath = '';
  return (path, at) => {
    if (path !== knownPath) [known, knownPath] = [[], path];
    known[at] ??= step(path, at);
    return known[at];
  };
}

/** Whether `name` is `parts` with any text between them. Names hold every other sign, so `*` is their only wildcard. */
export function matchesName(parts: string[], name: string): boolean {
  if (parts.length === 1) return name === parts[0];
  if (!name.startsWith(parts[0])) return false;
  let at = parts[0].length;
  for (const part of parts.slice(1, -1)) {
    at = name.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  const last = parts[parts.length - 1];
  return name.length - last.length >= at && name.endsWith(last);
}

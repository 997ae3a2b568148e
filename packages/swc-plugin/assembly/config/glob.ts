/** Globs and name patterns, by the rules of packages/config's `glob.ts`. */
import { BACKSLASH, isDigit, isOneOf, isSpace, isWordCharacter, SLASH, STAR } from '../characters';

/** For each length of the path's start, whether it is matched. */
type Positions = bool[];

const NO_MARKS: i32[] = [];

export function matchesGlob(glob: string, path: string, selectsSources: bool): bool {
  const matcher = new Matcher(glob, path, selectsSources);
  return matcher.follow(0, glob.length, matcher.only(0), false)[path.length];
}

/** Whether `name` is `parts` with any text between them. It allocates nothing, as memory is never freed. */
export function matchesName(parts: string[], name: string): bool {
  if (parts.length === 1) return name === parts[0];
  if (!name.startsWith(parts[0])) return false;
  let at = parts[0].length;
  for (let index = 1; index < parts.length - 1; index++) {
    if (parts[index] === '') continue;
    at = name.indexOf(parts[index], at);
    if (at < 0) return false;
    at += parts[index].length;
  }
  const last = parts[parts.length - 1];
  return name.length - last.length >= at && name.endsWith(last);
}

class Matcher {
  constructor(
    private glob: string,
    private path: string,
    private selectsSources: bool,
  ) {}

  only(position: i32): Positions {
    const positions = this.none();
    positions[position] = true;
    return positions;
  }

  /** Where the glob's text from `start` to `end` leads from `from`. `isPlain` reads classes and groups as text. */
  follow(start: i32, end: i32, from: Positions, isPlain: bool): Positions {
    const glob = this.glob;
    let reached = from;
    for (let at = start; at < end && reached.includes(true); ) {
      const code = glob.charCodeAt(at);
      const marks = isPlain ? NO_MARKS : this.marksOfGroup(at, end);
      const close = marks.length > 0 ? marks[marks.length - 1] : isPlain ? 0 : this.closeOfClass(at, end);
      if (close > 0) {
        const special =
          marks.length > 0 ? this.group(at, marks, reached) : this.characterClass(glob.slice(at + 1, close), reached);
        reached = merge(special, this.follow(at, close + 1, reached, true));
        at = close + 1;
      } else if (this.selectsSources && at + 3 === glob.length && glob.endsWith('/**') && !glob.endsWith('*/**')) {
        reached = merge(this.wildcard('**', this.literal('/', reached)), reached);
        at = end;
      } else if (code === STAR) {
        const token = glob.startsWith('**/', at) ? '**/' : glob.startsWith('**', at) ? '**' : '*';
        reached = this.wildcard(token, reached);
        at += token.length;
      } else if (isOneOf(code, '?')) {
        reached = this.characterClass('^/', reached);
        at++;
      } else {
        if (code === BACKSLASH && at + 1 < end) at++;
        reached = this.literal(glob.charAt(at++), reached);
      }
    }
    return reached;
  }

  private none(): Positions {
    return new Array<bool>(this.path.length + 1);
  }

  /** The positions of a group's opening mark, its separators and its closing mark. Empty if no group starts here. */
  private marksOfGroup(start: i32, end: i32): i32[] {
    const glob = this.glob;
    const open = isOneOf(glob.charCodeAt(start), '?*+@!') && glob.startsWith('(', start + 1) ? start + 1 : start;
    if (!isOneOf(glob.charCodeAt(open), '({')) return NO_MARKS;
    const signs = glob.charAt(open) === '{' ? '{,}' : '(|)';
    const marks = [open];
    for (let at = open + 1, depth = 0; at < end; at++) {
      const code = glob.charCodeAt(at);
      if (code === BACKSLASH) at++;
      else if (code === signs.charCodeAt(0)) depth++;
      else if (code === signs.charCodeAt(1) && depth === 0) marks.push(at);
      else if (code === signs.charCodeAt(2) && depth-- === 0) {
        marks.push(at);
        const isRange = signs === '{,}' && glob.slice(open, at).includes('..');
        return open > start || marks.length > 2 || isRange ? marks : NO_MARKS;
      }
    }
    return NO_MARKS;
  }

  /** The position of the bracket that closes a class at `open`, or 0. */
  private closeOfClass(open: i32, end: i32): i32 {
    const glob = this.glob;
    if (!glob.startsWith('[', open)) return 0;
    const mayBeRoute = !this.selectsSources && (open === 0 || isOneOf(glob.charCodeAt(open - 1), '/['));
    for (let at = open + 1; at < end; at++) {
      if (glob.charCodeAt(at) === BACKSLASH) at++;
      else if (glob.startsWith('[:', at) && glob.includes(':]', at)) at = glob.indexOf(':]', at) + 1;
      else if (glob.charAt(at) === ']' && at > open + 1) return mayBeRoute && glob.charCodeAt(at + 1) !== STAR ? 0 : at;
    }
    return 0;
  }

  private literal(text: string, from: Positions): Positions {
    const reached = this.none();
    for (let at = 0; at + text.length <= this.path.length; at++) {
      reached[at + text.length] = from[at] && this.path.startsWith(text, at);
    }
    return reached;
  }

  private wildcard(token: string, from: Positions, mayLeave: bool = false): Positions {
    const reached = this.none();
    let isOpen = false;
    for (let at = 0; at < reached.length; at++) {
      const startsName = at === 0 || this.path.charCodeAt(at - 1) === SLASH;
      // No star enters `..`, so that `**` stays inside the project.
      const isBarred = this.selectsSources && !mayLeave && startsName && this.path.startsWith('../', at);
      if (token === '*') reached[at] = (from[at] && !isBarred) || (isOpen && !startsName);
      else reached[at] = from[at] || (isOpen && (token === '**' || startsName));
      isOpen = token === '*' ? reached[at] : (isOpen || from[at]) && !isBarred;
    }
    return reached;
  }

  private characterClass(members: string, from: Positions): Positions {
    const isNegated = members.startsWith('^');
    const reached = this.none();
    for (let at = 0; at < this.path.length; at++) {
      const code = this.path.charCodeAt(at);
      reached[at + 1] = from[at] && code !== SLASH && isInClass(code, members, isNegated ? 1 : 0) !== isNegated;
    }
    return reached;
  }

  private group(start: i32, marks: i32[], from: Positions): Positions {
    const operator = this.glob.charCodeAt(start);
    const inside = this.glob.slice(marks[0] + 1, marks[marks.length - 1]);
    if (isOneOf(operator, '{') && marks.length === 2)
      return this.characterClass(inside.split('..').sort().join('-'), from);
    if (isOneOf(operator, '!')) return this.allBut(marks, inside, from);
    const reached = this.alternatives(marks, from);
    let grew = isOneOf(operator, '*+');
    while (grew) {
      const before = countOf(reached);
      grew = countOf(merge(reached, this.alternatives(marks, reached))) > before;
    }
    return isOneOf(operator, '?*') ? merge(reached, from) : reached;
  }

  private alternatives(marks: i32[], from: Positions): Positions {
    const reached = this.none();
    for (let at = 1; at < marks.length; at++) merge(reached, this.follow(marks[at - 1] + 1, marks[at], from, false));
    return reached;
  }

  /** `!(x)` rules out a name that starts with `x`; at the glob's end, or if `x` holds a folder, only one that is `x`. */
  private allBut(marks: i32[], inside: string, from: Positions): Positions {
    const end = marks[marks.length - 1] + 1;
    const rest = this.glob.slice(end);
    let takesExtension = inside.includes('*') && rest.length > 1 && rest.startsWith('.');
    for (let at = 1; at < rest.length; at++) if (isOneOf(rest.charCodeAt(at), '\\/.!')) takesExtension = false;
    const isWhole = rest === '' || (inside.includes('/') && !takesExtension);
    const absent = this.none();
    for (let at = 0; at < from.length; at++) {
      if (!from[at]) continue;
      let found = this.alternatives(marks, this.only(at));
      if (takesExtension) found = this.follow(end, this.glob.length, found, false);
      absent[at] = isWhole ? !found[this.path.length] : !found.includes(true);
    }
    return inside.includes('/') ? this.wildcard('**', absent) : this.wildcard('*', absent, true);
  }
}

function merge(into: Positions, other: Positions): Positions {
  for (let at = 0; at < into.length; at++) if (other[at]) into[at] = true;
  return into;
}

function countOf(positions: Positions): i32 {
  return positions.reduce<i32>((count: i32, isReached: bool) => count + (isReached ? 1 : 0), 0);
}

function isInClass(code: i32, members: string, start: i32): bool {
  for (let at = start; at < members.length; at++) {
    if (members.startsWith('[:', at) && members.includes(':]', at)) {
      const end = members.indexOf(':]', at);
      if (isInNamedClass(code, members.slice(at + 2, end))) return true;
      at = end + 1;
      continue;
    }
    if (members.charCodeAt(at) === BACKSLASH) at++;
    const low = members.charCodeAt(at);
    if (members.charAt(at + 1) === '-' && at + 2 < members.length) at += 2;
    if (code >= low && code <= members.charCodeAt(at)) return true;
  }
  return false;
}

function isInNamedClass(code: i32, name: string): bool {
  if (name === 'digit') return isDigit(code);
  if (name === 'word') return isWordCharacter(code);
  if (name === 'space' || name === 'blank') return isSpace(code);
  if (name === 'alpha') return isInClass(code, 'a-zA-Z', 0);
  if (name === 'alnum') return isInClass(code, 'a-zA-Z0-9', 0);
  if (name === 'lower') return isInClass(code, 'a-z', 0);
  if (name === 'upper') return isInClass(code, 'A-Z', 0);
  if (name === 'xdigit') return isInClass(code, 'a-fA-F0-9', 0);
  return name === 'punct' && isInClass(code, '!-/:-@\\[-`{-~', 0);
}

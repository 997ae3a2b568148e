/**
 * Globs as picomatch reads them with `dot: true`: `*`, `**`, `?`, classes, braces and extglobs. Matching follows every
 * position that the glob can have reached at once, so it never backtracks.
 */
import {
  BACKSLASH,
  CLOSE_PARENTHESIS,
  isDigit,
  isOneOf,
  isSpace,
  isWordCharacter,
  OPEN_PARENTHESIS,
  SLASH,
  STAR,
} from '../characters';
import { expandBraces } from './glob-braces';

/** For each length of the path's start, whether it is matched. */
type Positions = bool[];

export function matchesGlob(glob: string, path: string): bool {
  if (glob === path) return true;
  const globs = expandBraces(glob);
  for (let index = 0; index < globs.length; index++) {
    let text = globs[index];
    while (text.includes('/**/**/') || text.endsWith('/**/**')) text = text.replace('/**/**', '/**');
    const matcher = new Matcher(text, path);
    if (matcher.follow(0, text.length, matcher.only(0))[path.length]) return true;
  }
  return false;
}

class Matcher {
  constructor(
    private glob: string,
    private path: string,
  ) {}

  only(position: i32): Positions {
    const positions = this.none();
    positions[position] = true;
    return positions;
  }

  /** Where the glob's text from `start` to `end` leads from `from`. */
  follow(start: i32, end: i32, from: Positions): Positions {
    const glob = this.glob;
    let reached = from;
    for (let at = start; at < end && reached.includes(true); ) {
      const code = glob.charCodeAt(at);
      const open = isOneOf(code, '?*+@!') ? at + 1 : at;
      const groupEnd = this.endOfGroup(open, end);
      const classEnd = this.endOfClass(at, end);
      if (groupEnd > 0) {
        reached = this.group(code, open + 1, groupEnd - 1, reached);
        at = groupEnd;
      } else if (code === SLASH && at + 3 === glob.length && this.isGlobstar(at + 1)) {
        // `a/**` also matches `a`, unless that ends in a star.
        const inside = this.folders(this.literal('/', reached), true);
        return glob.charCodeAt(at - 1) === STAR ? inside : merge(inside, reached);
      } else if (this.isGlobstar(at)) {
        reached = this.folders(reached, at + 2 === glob.length);
        at += 3;
      } else if (code === STAR) {
        reached = this.withinName(reached);
        at++;
      } else if (classEnd > 0) {
        reached = this.characterClass(glob.slice(at + 1, classEnd - 1), reached);
        at = classEnd;
      } else if (glob.charAt(at) === '?') {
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

  private isGlobstar(at: i32): bool {
    const glob = this.glob;
    const startsName = at === 0 || glob.charCodeAt(at - 1) === SLASH;
    return startsName && glob.startsWith('**', at) && (at + 2 === glob.length || glob.charCodeAt(at + 2) === SLASH);
  }

  /** The position after the parenthesis that closes one at `open`, or 0. */
  private endOfGroup(open: i32, end: i32): i32 {
    if (this.glob.charCodeAt(open) !== OPEN_PARENTHESIS) return 0;
    for (let at = open, depth = 0; at < end; at++) {
      const code = this.glob.charCodeAt(at);
      if (code === BACKSLASH) at++;
      else if (code === OPEN_PARENTHESIS) depth++;
      else if (code === CLOSE_PARENTHESIS && --depth === 0) return at + 1;
    }
    return 0;
  }

  /** The position after the bracket that closes one at `open`, or 0. */
  private endOfClass(open: i32, end: i32): i32 {
    const glob = this.glob;
    if (glob.charAt(open) !== '[') return 0;
    for (let at = open + 1; at < end; at++) {
      if (glob.charCodeAt(at) === BACKSLASH) at++;
      else if (glob.startsWith('[:', at) && glob.includes(':]', at)) at = glob.indexOf(':]', at) + 1;
      else if (glob.charAt(at) === ']' && at > open + 1) return at + 1;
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

  /** No wildcard enters `..`, so that `**` stays inside the project. */
  private startsParent(at: i32): bool {
    return (at === 0 || this.path.charCodeAt(at - 1) === SLASH) && this.path.startsWith('../', at);
  }

  private withinName(from: Positions): Positions {
    const reached = this.none();
    let isOpen = false;
    for (let at = 0; at < reached.length; at++) {
      if (this.path.charCodeAt(at - 1) === SLASH) isOpen = false;
      if (from[at] && !this.startsParent(at)) isOpen = true;
      reached[at] = isOpen;
    }
    return reached;
  }

  /** Any number of whole folders, and with `toEnd` a file's name too. */
  private folders(from: Positions, toEnd: bool): Positions {
    const reached = this.none();
    let isOpen = false;
    for (let at = 0; at < reached.length; at++) {
      reached[at] = from[at] || (isOpen && (toEnd || this.path.charCodeAt(at - 1) === SLASH));
      isOpen = (isOpen || from[at]) && !this.startsParent(at);
    }
    return reached;
  }

  /** A plain class also matches its own text, so that `app/[id]/**` finds a Next.js route. */
  private characterClass(members: string, from: Positions): Positions {
    const isNegated = members.startsWith('^');
    let isPlain = true;
    for (let at = 0; at < members.length; at++) if (isOneOf(members.charCodeAt(at), '-*+?.^$(|){}[]')) isPlain = false;
    const reached = isPlain ? this.literal(`[${members}]`, from) : this.none();
    for (let at = 0; at < this.path.length; at++) {
      const code = this.path.charCodeAt(at);
      if (from[at] && code !== SLASH && isInClass(code, members, isNegated ? 1 : 0) !== isNegated)
        reached[at + 1] = true;
    }
    return reached;
  }

  private group(operator: i32, start: i32, end: i32, from: Positions): Positions {
    if (isOneOf(operator, '!')) return this.withinName(this.whereAbsent(start, end, from));
    const reached = this.alternatives(start, end, from);
    let grew = isOneOf(operator, '*+');
    while (grew) {
      const before = countOf(reached);
      grew = countOf(merge(reached, this.alternatives(start, end, reached))) > before;
    }
    return isOneOf(operator, '?*') ? merge(reached, from) : reached;
  }

  private alternatives(start: i32, end: i32, from: Positions): Positions {
    const reached = this.none();
    for (let at = start, choiceStart = start; at <= end; at++) {
      if (at === end || this.glob.charAt(at) === '|') {
        merge(reached, this.follow(choiceStart, at, from));
        choiceStart = at + 1;
      } else if (this.glob.charCodeAt(at) === BACKSLASH) at++;
      else at = max(at, this.endOfGroup(at, end) - 1);
    }
    return reached;
  }

  /** `!(x)` rules out a name that starts with `x`; at the glob's end, only one that is `x`. */
  private whereAbsent(start: i32, end: i32, from: Positions): Positions {
    const rest = this.glob.slice(end + 1);
    const takesExtension =
      this.glob.slice(start, end).includes('*') && rest.lastIndexOf('.') === 0 && !rest.includes('/');
    const absent = this.none();
    for (let at = 0; at < from.length; at++) {
      if (!from[at]) continue;
      let found = this.alternatives(start, end, this.only(at));
      if (takesExtension) found = this.follow(end + 1, this.glob.length, found);
      absent[at] = rest === '' ? !found[this.path.length] : !found.includes(true);
    }
    return absent;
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

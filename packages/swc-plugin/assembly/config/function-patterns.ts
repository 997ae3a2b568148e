/** Entries of `functions`, `excludeFunctions` and `settle`: `NAME`, or `FILE#NAME` where `FILE` is a glob. */
import { BACKSLASH, isAllDigits, isOneOf, STAR } from '../characters';
import { matchesGlob, matchesName } from './glob';

/** The entries that apply to one file. */
export class NamePatterns {
  private patterns: string[][] = [];

  constructor(entries: string[], file: string) {
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index];
      const hash = separatorIn(entry);
      const filePattern = entry.slice(entry.startsWith('./') ? 2 : 0, max(0, hash));
      if (hash < 0 || matchesGlob(filePattern, file, false)) this.patterns.push(partsOf(entry.slice(hash + 1)));
    }
  }

  match(name: string): bool {
    for (let index = 0; index < this.patterns.length; index++) if (matchesName(this.patterns[index], name)) return true;
    return false;
  }
}

/** The first `#` that is not escaped, does not start a private name and is not a twin's number. Or -1. */
function separatorIn(entry: string): i32 {
  let mayFollow = false;
  for (let index = 0; index < entry.length - 1; index++) {
    if (mayFollow && entry.charAt(index) === '#' && !isAllDigits(entry.slice(index + 1))) return index;
    mayFollow = !isOneOf(entry.charCodeAt(index), '. ');
    if (entry.charCodeAt(index) === BACKSLASH) index++;
  }
  return -1;
}

/** The text between the stars. A backslash makes the next character literal. */
function partsOf(name: string): string[] {
  const parts = [''];
  for (let at = 0; at < name.length; at++) {
    const code = name.charCodeAt(at);
    if (code === BACKSLASH && at + 1 < name.length) at++;
    if (code === STAR) parts.push('');
    else parts[parts.length - 1] += name.charAt(at);
  }
  return parts;
}

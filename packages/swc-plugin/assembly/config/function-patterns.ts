/**
 * Entries of `functions`, `excludeFunctions` and `settle`: `NAME` or `FILE#NAME`. Names hold brackets, braces and
 * question marks, so `*` is the only wildcard. A backslash makes the next character literal.
 */
import { BACKSLASH, isAllDigits, isOneOf, SLASH, STAR } from '../characters';

/** Steps of a compiled pattern. Any other step is a character's code. */
const WITHIN_FOLDER = -1;
const ANYTHING = -2;
const ANY_FOLDERS = -3;

/** The entries that apply to one file. */
export class NamePatterns {
  private patterns: i32[][] = [];

  constructor(entries: string[], file: string) {
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index];
      const hash = separatorIn(entry);
      const filePattern = entry.slice(entry.startsWith('./') ? 2 : 0, max(0, hash));
      if (hash < 0 || matches(compile(filePattern, true), file))
        this.patterns.push(compile(entry.slice(hash + 1), false));
    }
  }

  match(name: string): bool {
    for (let index = 0; index < this.patterns.length; index++) if (matches(this.patterns[index], name)) return true;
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

function compile(pattern: string, isFile: bool): i32[] {
  const steps: i32[] = [];
  for (let index = 0; index < pattern.length; index++) {
    const code = pattern.charCodeAt(index);
    if (code === BACKSLASH && index + 1 < pattern.length) steps.push(pattern.charCodeAt(++index));
    else if (code !== STAR) steps.push(code);
    else if (!isFile) steps.push(ANYTHING);
    else if (pattern.startsWith('**/', index)) {
      steps.push(ANY_FOLDERS);
      index += 2;
    } else if (pattern.startsWith('**', index)) {
      steps.push(ANYTHING);
      index++;
    } else steps.push(WITHIN_FOLDER);
  }
  return steps;
}

/** For each length of the text's start, whether the steps so far match it. Reused, as memory is never freed. */
const reached: bool[] = [];

function matches(steps: i32[], text: string): bool {
  if (steps.length > 0 && steps[0] >= 0 && steps[0] !== text.charCodeAt(0)) return false;
  reached.length = text.length + 1;
  reached.fill(false);
  reached[0] = true;
  for (let index = 0; index < steps.length; index++) {
    const step = steps[index];
    if (step >= 0) {
      for (let at = text.length; at > 0; at--) reached[at] = reached[at - 1] && text.charCodeAt(at - 1) === step;
      reached[0] = false;
      continue;
    }
    let isOpen = false;
    for (let at = 0; at <= text.length; at++) {
      const afterSlash = text.charCodeAt(at - 1) === SLASH;
      if (step === WITHIN_FOLDER && afterSlash) isOpen = false;
      if (reached[at]) isOpen = true;
      else reached[at] = isOpen && (step !== ANY_FOLDERS || afterSlash);
    }
  }
  return reached[text.length];
}

/** Reads `@capture` and its relatives in comments, by the rules of packages/transform. */

import {
  DOLLAR,
  isAllDigits,
  isLineBreak,
  isOneOf,
  isSpace,
  isWordCharacter,
  SPACE,
  STAR,
  TAB,
} from '../../characters';
import { nearestName } from '../../config/nearest-name';
import { booleanValue, scalar, Type, Value } from '../../config/value';
import { CAPTURE_TAG, IGNORE_FILE_TAG, IGNORE_TAG } from '../../tables.generated';
import { source } from '../source-file';
import { Marker, MarkerKind, Markers } from './markers';
import { checkMarkerOptions, MARKER_OPTIONS } from './options';
import { Range, scan } from './scan';

export function readCommentMarkers(markers: Markers): void {
  const comments = scan.comments;
  let target = 0;
  for (let index = 0; index < comments.length; index++) {
    const comment = comments[index];
    if (target < comment.end) target = source.nextToken(comment.end);
    const end = source.startsWith('/*', comment.start) ? comment.end - 2 : comment.end;
    for (let start = comment.start + 2; start < end; ) {
      let lineEnd = start;
      while (lineEnd < end && !isLineBreak(source.codeAt(lineEnd))) lineEnd++;
      const marker = readLine(source.slice(start, lineEnd), start, source.startsWith('/**', comment.start), markers);
      if (marker && !trailsCode(comment, target)) markers.placeBefore(marker, target);
      start = source.after(lineEnd);
    }
  }
}

/** A tag starts a line of its comment. In a doc comment it may also end one, if only valid options follow it. */
function readLine(line: string, position: i32, isDoc: bool, markers: Markers): Marker | null {
  let start = line.indexOf(CAPTURE_TAG);
  while (start >= 0 && endOfTag(line, start) < 0) start = line.indexOf(CAPTURE_TAG, start + 1);
  if (start < 0) return null;
  const end = endOfTag(line, start);
  // `@capture(…)` is a decorator that was commented out, and `@capture/x` a package.
  if (end < line.length && !isSpace(line.charCodeAt(end)) && line.charCodeAt(end) !== STAR) return null;
  const given = new OptionReader(line, end).readAll();
  const allKnown = given.every((option: Value) => MARKER_OPTIONS.kindOf(option.key) !== null);
  if (!isOrnament(line.slice(0, start)) && !(isDoc && allKnown)) return null;

  const tag = line.slice(start, end);
  if (tag === IGNORE_TAG) return markers.add(new Marker(MarkerKind.Ignore, position));
  if (tag === CAPTURE_TAG) {
    const marker = markers.add(new Marker(MarkerKind.Capture, position));
    marker.options = checkMarkerOptions(given, position);
    return marker;
  }
  if (tag === IGNORE_FILE_TAG) markers.ignoreFile = true;
  else
    source.warn(
      position,
      `${tag} is not a marker. Did you mean ${nearestName(tag, [CAPTURE_TAG, IGNORE_TAG, IGNORE_FILE_TAG])}?`,
    );
  return null;
}

/** The end of `@capture` or `@capture-…` at `start`, or -1 if it is part of a longer word. */
function endOfTag(line: string, start: i32): i32 {
  const before = line.charCodeAt(start - 1);
  if (start > 0 && !isSpace(before) && !isOneOf(before, '*/')) return -1;
  let end = start + CAPTURE_TAG.length;
  if (line.charAt(end) === '-') while (isWordCharacter(line.charCodeAt(end)) || line.charAt(end) === '-') end++;
  return isWordCharacter(line.charCodeAt(end)) || line.charCodeAt(end) === DOLLAR ? -1 : end;
}

function isOrnament(text: string): bool {
  for (let index = 0; index < text.length; index++) {
    if (!isSpace(text.charCodeAt(index)) && !isOneOf(text.charCodeAt(index), '*/!')) return false;
  }
  return true;
}

/** A comment that ends a line of code speaks of that line, so it must not mark the next. */
function trailsCode(comment: Range, target: i32): bool {
  let before = source.before(comment.start);
  while (source.byteAt(before) === SPACE || source.byteAt(before) === TAB) before = source.before(before);
  const code = source.codeAt(before);
  if (before < source.start || isSpace(code) || isOneOf(code, '(=:>/')) return false;
  return source.lineAt(target) > source.lineAt(comment.end - 1);
}

/** Reads `key`, `key=word` and `key="text"`, up to another tag, or `--` and a remark. */
class OptionReader {
  constructor(
    private text: string,
    private at: i32,
  ) {}

  readAll(): Value[] {
    const given: Value[] = [];
    const text = this.text;
    while (this.at < text.length && text.charAt(this.at) !== '@' && !text.startsWith('--', this.at)) {
      const key = this.wordUpTo('=,');
      if (key === '') {
        this.at++;
        continue;
      }
      const value = this.readValue(key);
      value.key = key;
      if (key !== '*'.repeat(key.length)) given.push(value);
    }
    return given;
  }

  private wordUpTo(stops: string): string {
    const start = this.at;
    const text = this.text;
    while (this.at < text.length && !isSpace(text.charCodeAt(this.at)) && !isOneOf(text.charCodeAt(this.at), stops)) {
      this.at++;
    }
    return text.slice(start, this.at);
  }

  private skipSpaces(): void {
    while (isSpace(this.text.charCodeAt(this.at))) this.at++;
  }

  private readValue(key: string): Value {
    const text = this.text;
    this.skipSpaces();
    if (text.charAt(this.at) !== '=') return booleanValue(true);
    this.at++;
    this.skipSpaces();
    const start = this.at;
    const isQuoted = isOneOf(text.charCodeAt(start), '"\'');
    const close = isQuoted ? text.indexOf(text.charAt(start), start + 1) : -1;
    if (close >= 0) {
      this.at = close + 1;
      return scalar(Type.Text, text.slice(start + 1, close));
    }
    const word = this.wordUpTo(',');
    if (word === 'true' || word === 'false') return booleanValue(word === 'true');
    if (isAllDigits(word) && !MARKER_OPTIONS.takesText(key)) return scalar(Type.Number, word);
    return scalar(isQuoted ? Type.Null : Type.Text, word);
  }
}

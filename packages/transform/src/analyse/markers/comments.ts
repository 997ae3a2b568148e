import { nearestName } from '@kronicler/config';
import type { Comment } from 'oxc-parser';
import type { SourceFile } from '../source-file.ts';
import { CAPTURE_TAG, IGNORE_FILE_TAG, IGNORE_TAG } from '../tables.ts';
import { checkMarkerOptions, isMarkerOption, type Marker } from './options.ts';

export interface CommentMarkers {
  ignoreFile: boolean;
  all: Marker[];
  /** By the position of the code that each stands before. */
  before: Map<number, Marker[]>;
}

const TAGS = [CAPTURE_TAG, IGNORE_TAG, IGNORE_FILE_TAG];
const TAG = /(?<=^|[\s*/])@capture(?:-[\w-]*)?(?![\w$])/;
/** `key`, `key=word` or `key="text"`; or what ends the options: another tag, or `--` and a remark. */
const OPTION = /(@|--)|([^\s=,]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s,]*)))?/g;

export function readCommentMarkers(comments: Comment[], source: SourceFile): CommentMarkers {
  const markers: CommentMarkers = { ignoreFile: false, all: [], before: new Map() };
  let target = -1;
  for (const comment of comments) {
    if (!comment.value.includes('@capture')) continue;
    for (const { tag, given, position } of tagsIn(comment)) {
      if (!TAGS.includes(tag)) {
        source.warn('unknown-marker', position, `${tag} is not a marker. Did you mean ${nearestName(tag, TAGS)}?`);
      } else if (tag === '@capture-ignore-file') {
        markers.ignoreFile = true;
      } else {
        const kind = tag === '@capture' ? 'capture' : 'ignore';
        const options = kind === 'capture' ? checkMarkerOptions(given, source, position) : {};
        const marker: Marker = { kind, position, options, used: false };
        markers.all.push(marker);
        if (trailsCode(comment, source)) continue;
        if (target < comment.end) target = source.nextToken(comment.end);
        const here = markers.before.get(target);
        if (here) here.push(marker);
        else markers.before.set(target, [marker]);
      }
    }
  }
  return markers;
}

/** A tag starts a line of its comment. In a doc comment it may also end one, if only valid options follow it. */
function* tagsIn(comment: Comment): Generator<{ tag: string; given: [string, unknown][]; position: number }> {
  const isDoc = comment.type === 'Block' && comment.value.startsWith('*');
  for (const line of comment.value.matchAll(/.+/g)) {
    const match = TAG.exec(line[0]);
    if (!match) continue;
    const rest = line[0].slice(match.index + match[0].length);
    // `@capture(…)` is a decorator that was commented out, and `@capture/x` a package.
    if (/^[^\s*]/.test(rest)) continue;
    const given = readOptions(rest);
    const startsLine = /^[\s*/!]*$/.test(line[0].slice(0, match.index));
    if (startsLine || (isDoc && given.every(([key]) => isMarkerOption(key)))) {
      yield { tag: match[0], given, position: comment.start + 2 + line.index + match.index };
    }
  }
}

function readOptions(text: string): [string, unknown][] {
  const given: [string, unknown][] = [];
  for (const [, end, key, doubleQuoted, singleQuoted, word] of text.matchAll(OPTION)) {
    if (end) break;
    if (/^\*+$/.test(key)) continue;
    given.push([key, doubleQuoted ?? singleQuoted ?? wordValue(key, word)]);
  }
  return given;
}

function wordValue(key: string, word: string | undefined): unknown {
  if (word === undefined || word === 'true') return true;
  if (word === 'false') return false;
  if (/^\d+$/.test(word) && key !== 'name' && key !== 'preset') return Number(word);
  // An unclosed quote.
  return /^["']/.test(word) ? undefined : word;
}

/** A comment that ends a line of code speaks of that line, so it must not mark the next. */
function trailsCode(comment: Comment, source: SourceFile): boolean {
  const { text } = source;
  let before = comment.start - 1;
  while (text[before] === ' ' || text[before] === '\t') before--;
  if (before < 0 || /[\s(=:>/]/.test(text[before])) return false;
  return source.lineAt(source.nextToken(comment.end)) > source.lineAt(comment.end - 1);
}

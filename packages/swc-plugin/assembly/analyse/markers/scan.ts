/**
 * Finds comments and decorators in the text. SWC's own answers will not do: Turbopack withholds comments from a plugin,
 * and by default decorators are lowered, and types erased, before a plugin runs.
 */
import {
  AT_SIGN,
  BACKSLASH,
  BACKTICK,
  CLOSE_BRACE,
  CLOSE_PARENTHESIS,
  DOT,
  DOUBLE_QUOTE,
  isOneOf,
  OPEN_BRACE,
  OPEN_PARENTHESIS,
  SINGLE_QUOTE,
} from '../../characters';
import { NONE, Node } from '../../tree/node';
import { Kind } from '../../tree/vocabulary';
import { MODIFIERS } from '../lowering';
import { source } from '../source-file';

export class Range {
  constructor(
    public start: i32,
    public end: i32,
  ) {}
}

export class WrittenDecorator {
  /** Such as `kronicler.capture`. */
  path: string = '';
  pathEnd: i32 = 0;
  end: i32 = 0;
  /** The depth of brackets at its `@`. */
  depth: i32 = 0;

  constructor(public start: i32) {}
}

/** Words that may stand between a declaration's start and its name. */
const LEAD_WORDS = MODIFIERS.concat([
  'export',
  'default',
  'declare',
  'accessor',
  'function',
  'class',
  'await',
  'using',
  'const',
  'let',
  'var',
]);

class Scan {
  program: Node = NONE;
  /** Those that mention `@capture`. */
  comments: Range[] = [];
  decorators: WrittenDecorator[] = [];
  private decoratorsByStart: Map<i32, WrittenDecorator> = new Map();
  /** The ends of regular expressions and JSX text, by their starts. Only a parser can tell where those are. */
  private opaque: Map<i32, i32> = new Map();
  /** For each open bracket, whether it is the `${` of a template. */
  private brackets: bool[] = [];
  /** Decorators whose parentheses are still open. */
  private open: WrittenDecorator[] = [];
  private hasRun: bool = false;

  /** Reads the file, the first time that it is called. Most files have no marker, and are never scanned. */
  run(): void {
    if (this.hasRun) return;
    this.hasRun = true;
    this.noteOpaque(this.program);
    let at = source.startsWith('#!', source.start) ? source.endOfLine(source.start) : source.start;
    while (at < source.end) at = this.opaque.has(at) ? this.opaque.get(at) : this.step(at);
  }

  /** Where the name stands of the declaration that starts at `position`: after its decorators and modifiers. */
  subjectAt(position: i32): i32 {
    this.run();
    let at = position;
    while (true) {
      let end = source.endOfName(at);
      if (this.decoratorsByStart.has(at)) end = this.decoratorsByStart.get(at).end;
      else if (source.startsWith('*', at)) end = at + 1;
      else if (!LEAD_WORDS.includes(source.slice(at, end)) || !startsName(source.nextToken(end))) return at;
      at = source.nextToken(end);
    }
  }

  private noteOpaque(node: Node): void {
    const isOpaque = node.kind === Kind.Regex || node.kind === Kind.JsxText;
    if (isOpaque && node.end > node.start) this.opaque.set(node.start, node.end);
    for (let child = node.first; child.exists; child = child.next) this.noteOpaque(child);
  }

  /** Returns the position after the token at `at`, or after its first byte. */
  private step(at: i32): i32 {
    const byte = source.byteAt(at);
    if (byte === SINGLE_QUOTE || byte === DOUBLE_QUOTE) return endOfString(at);
    if (byte === BACKTICK) return this.templateText(at + 1);
    if (byte === AT_SIGN) return this.decorator(at);
    if (byte === OPEN_BRACE || byte === OPEN_PARENTHESIS) this.brackets.push(false);
    if ((byte === CLOSE_BRACE || byte === CLOSE_PARENTHESIS) && this.brackets.length > 0) {
      if (this.brackets.pop()) return this.templateText(at + 1);
      const open = this.open;
      if (open.length > 0 && open[open.length - 1].depth === this.brackets.length) open.pop().end = at + 1;
    }
    const commentEnd = source.endOfComment(at);
    if (source.find('@capture', at, commentEnd) < commentEnd) this.comments.push(new Range(at, commentEnd));
    return max(commentEnd, source.isInName(at) ? source.endOfName(at) : at + 1);
  }

  private templateText(start: i32): i32 {
    let at = start;
    for (; at < source.end && source.byteAt(at) !== BACKTICK; at++) {
      if (source.byteAt(at) === BACKSLASH) at++;
      else if (source.startsWith('${', at)) {
        this.brackets.push(true);
        return at + 2;
      }
    }
    return at + 1;
  }

  private decorator(at: i32): i32 {
    const decorator = new WrittenDecorator(at);
    const start = source.nextToken(at + 1);
    const isParenthesised = source.byteAt(start) === OPEN_PARENTHESIS;
    const pathStart = isParenthesised ? source.nextToken(start + 1) : start;
    let end = pathStart;
    while (source.isInName(end) || source.byteAt(end) === DOT) end++;
    decorator.path = source.slice(pathStart, end);
    decorator.pathEnd = decorator.end = end;
    decorator.depth = this.brackets.length;
    if (isParenthesised || isOneOf(source.byteAt(source.nextToken(end)), '(<')) this.open.push(decorator);
    this.decorators.push(decorator);
    this.decoratorsByStart.set(at, decorator);
    return at + 1;
  }
}

export function endOfString(start: i32): i32 {
  const quote = source.byteAt(start);
  let at = start + 1;
  for (; at < source.end && source.byteAt(at) !== quote; at++) if (source.byteAt(at) === BACKSLASH) at++;
  return at + 1;
}

function startsName(position: i32): bool {
  return source.isInName(position) || isOneOf(source.byteAt(position), '*#[\'"@');
}

export const scan = new Scan();

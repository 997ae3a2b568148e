/** JSON with comments and trailing commas, parsed with positions so that errors have a line and edits keep comments. */
import { ConfigError } from '../config-error.ts';

export interface JsonNode {
  start: number;
  end: number;
  value: unknown;
  /** The items of an array, or the values of an object. */
  children: JsonNode[];
  /** Set on the values of an object. */
  key?: { name: string; start: number };
  /** The position after the comma that follows this item. */
  commaEnd?: number;
}

export const MAX_DEPTH = 64;
const BLANK = /\s+|\/\/[^\r\n]*|\/\*[\s\S]*?\*\//y;
const STRING = /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"/y;
const LITERAL = /(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\w.])/y;

/** `file:line:column` of a position in `text`. */
export function placeOf(file: string, text: string, position: number): string {
  const lines = text.slice(0, position).split(/\r\n|\r|\n/);
  return `${file}:${lines.length}:${lines[lines.length - 1].length + 1}`;
}

/** Returns `undefined` for a text that holds only comments and white space. */
export function parseJsonc(text: string, file: string): JsonNode | undefined {
  let at = 0;

  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const token = pattern.exec(text)?.[0];
    at += token?.length ?? 0;
    return token;
  }

  function skipBlanks(): void {
    while (take(BLANK));
  }

  function fail(problem: string, position = at): never {
    throw new ConfigError(`${placeOf(file, text, position)}: ${problem}`);
  }

  function expected(what: string): never {
    if (text.startsWith('/*', at)) fail('this comment is never closed.');
    const found = at < text.length ? JSON.stringify(text.slice(at, at + 20).split(/[\r\n]/)[0]) : 'the end of the file';
    const hint = /['`‘’“”]/.test(text.charAt(at)) ? ' JSON needs straight double quotes.' : '';
    fail(`expected ${what}, but found ${found}.${hint}`);
  }

  function readString(): string | undefined {
    const start = at;
    const token = take(STRING);
    if (token === undefined) return text[at] === '"' ? fail('this string is never closed.') : undefined;
    try {
      const value: string = JSON.parse(token);
      // In "src\new" and "src\test" the backslash is a valid escape, and the glob would match nothing.
      if (!/\p{Cc}/u.test(value)) return value;
    } catch {
      // Reported below.
    }
    fail('this string holds a control character or a lone backslash. Write paths with "/".', start);
  }

  function readMember(depth: number): JsonNode {
    const start = at;
    const name = readString() ?? expected('a name in double quotes');
    skipBlanks();
    if (text[at] !== ':') expected('":"');
    at++;
    skipBlanks();
    return { ...readValue(depth), key: { name, start } };
  }

  function readChildren(close: string, readChild: () => JsonNode): JsonNode[] {
    const children: JsonNode[] = [];
    at++;
    for (skipBlanks(); text[at] !== close; skipBlanks()) {
      const child = readChild();
      children.push(child);
      skipBlanks();
      if (text[at] === ',') child.commaEnd = ++at;
      else if (text[at] !== close) expected(`"," or "${close}"`);
    }
    at++;
    return children;
  }

  function readValue(depth: number): JsonNode {
    if (depth > MAX_DEPTH) fail(`nested more than ${MAX_DEPTH} levels deep.`);
    const start = at;
    if (text[at] === '[') {
      const children = readChildren(']', () => readValue(depth + 1));
      return { start, end: at, children, value: children.map((child) => child.value) };
    }
    if (text[at] === '{') {
      const children = readChildren('}', () => readMember(depth + 1));
      const names = new Set<string>();
      for (const { key } of children) {
        if (!key) continue;
        if (names.has(key.name)) fail(`${JSON.stringify(key.name)} is given twice. Merge the two.`, key.start);
        names.add(key.name);
      }
      const value = Object.fromEntries(children.map((child) => [child.key?.name, child.value]));
      return { start, end: at, children, value };
    }
    const value = readString() ?? JSON.parse(take(LITERAL) ?? expected('a value'));
    return { start, end: at, children: [], value };
  }

  skipBlanks();
  if (at === text.length) return undefined;
  const root = readValue(0);
  skipBlanks();
  if (at < text.length) expected('the end of the file');
  return root;
}

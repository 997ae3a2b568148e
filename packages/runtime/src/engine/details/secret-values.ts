/** Where a secret's value ends. One that is not closed, because its text was cut, runs to the end. */

/** A quote as it is, as JSON inside JSON escapes it, or as a URL or a page does. */
export const QUOTE: string = '\\\\{0,15}["\'`]|%22|&quot;';
const OPENING = new RegExp(`(?:${QUOTE})`, 'y');
const SCHEME = /(?:bearer|basic|digest|token|negotiate|ntlm|oauth|api-?key) +(?=\S)/iy;
const ANY_SCHEME = /[a-z][\w-]{0,31} +(?=[^\s,;&|])/iy;
const PARAMETER = /[^\s=;]{1,64} ?=[^\s=]|[^\s=;]{1,64}=?; ?[^\s=;]{1,64}=/y;
/** Punctuation ends a bare value only where what follows looks like the next thing, since passwords hold it too. */
const BARE_END =
  /\s|\\{1,8}(?:r\\{1,8})?n(?=[\w-]{1,64}[:=]|\\)|[&,;](?=$|[\s"'\\{[]|(?:amp;)?[\w.%[\]-]{1,64}[=:])|(?:[)}\]>]|\\{0,15}["'`]){1,8}(?=$|[\s,;]|\.(?:\s|$))/g;
const ENCODED_END = /[\s&"']|%26|%2C%22|%7D/gi;
const LINE_END = /[\r\n]|\\{1,8}r\\{1,8}n/g;

/** Where a sticky pattern's match at `at` ends, or -1. */
export function endOfMatch(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

function nextMatch(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.exec(text)?.index ?? text.length;
}

/** Where `quote` next stands unescaped. Each level of nesting doubles the backslashes that escape it. */
function closingQuote(text: string, from: number, quote: string): number {
  const mark = quote.replace(/^\\+/, '');
  const level = quote.length - mark.length;
  for (let at = text.indexOf(mark, from); at >= 0; at = text.indexOf(mark, at + 1)) {
    let slashes = 0;
    while (at - slashes > from && text[at - slashes - 1] === '\\') slashes++;
    if (slashes % (2 * level + 2) !== level || (mark === '%22' && text.endsWith('%5C', at))) continue;
    // SQL and CSV double a quote to escape it.
    if (!text.startsWith(quote, at + mark.length)) return at - level;
    at += quote.length;
  }
  return text.length;
}

function endOfQuoted(text: string, at: number): number {
  const inside = endOfMatch(OPENING, text, at);
  if (inside < 0) return -1;
  return Math.min(text.length, closingQuote(text, inside, text.slice(at, inside)) + inside - at);
}

function endOfBrackets(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at = Math.max(at + 1, endOfQuoted(text, at))) {
    if (text[at] === '{' || text[at] === '[') depth++;
    else if ((text[at] === '}' || text[at] === ']') && --depth === 0) return at + 1;
  }
  return text.length;
}

/** The end of the line, or the quote that closes a header which is quoted whole: `-H 'Cookie: a=1; b=2'`. */
function endOfLine(text: string, at: number, quote: string): number {
  return quote ? closingQuote(text, at, quote) : nextMatch(LINE_END, text, at);
}

export interface ValueContext {
  /** What stands before the value: the kind of its name, or a separator that was percent-encoded. */
  form: 'plain' | 'authorization' | 'cookie' | 'line' | 'encoded';
  /** A quote that opened just before the name, and is still open. */
  quote: string;
}

export function endOfValue(text: string, start: number, { form, quote }: ValueContext): number {
  // `password=` with nothing after it.
  if (quote && text.startsWith(quote, start) && !/\w/.test(text.charAt(start + quote.length))) return start;
  const scheme = endOfMatch(form === 'authorization' ? ANY_SCHEME : SCHEME, text, start);
  const at = Math.max(start, scheme);
  const quoted = endOfQuoted(text, at);
  if (quoted >= 0) return quoted;
  if (form === 'encoded') return nextMatch(ENCODED_END, text, at);
  if (text[at] === '{' || text[at] === '[') return nextMatch(BARE_END, text, endOfBrackets(text, at));
  const hasParameters = (form === 'cookie' || scheme >= 0) && endOfMatch(PARAMETER, text, at) >= 0;
  return form === 'line' || hasParameters ? endOfLine(text, at, quote) : nextMatch(BARE_END, text, at);
}

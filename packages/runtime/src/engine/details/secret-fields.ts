/** Finds the values in a text that follow a secret's name: in headers, forms, JSON, XML and command lines. */
import { isSecretName, wordsOf } from './secret-names.ts';
import { endOfMatch, endOfValue, QUOTE, type ValueContext } from './secret-values.ts';

/** An escape is passed over, so that it does not join the word after it. */
const WORD = /%(?:25)?[\da-f]{2}|\\[nrt]|((?:[\w-]|%5F|%2D)+(?:(?:\[|%5B)[\w-]{0,64}(?:\]|%5D)){0,8})/gi;
const ASSIGNS = new RegExp(
  `(${QUOTE})?\\]?[ \\t]{0,32}(=>|:=|={1,3}|::?|%3D|%3A)[ \\t]{0,32}(?:\\r?\\n(?:\\s{0,64}(?=["'[{])| {1,3}(?=\\S)))?`,
  'iy',
);
const NEXT_IN_LIST = new RegExp(`(?:${QUOTE}),\\s{0,32}(?=${QUOTE})`, 'y');
const QUOTE_BEFORE = new RegExp(`(?:${QUOTE})$`);
const FLAG_GAP = / +(?=[^\s-])/y;
const TAG_END = /(?: [^<>]{0,200})?>(?=[^<\s]|<!\[CDATA\[|\r?\n\s{0,64}[^<\s])/y;
const PART_BODY = /\\{0,8}"(?:\r?\n[\w-]{1,64}:[^\r\n]{0,200}){0,4}(?:\r?\n|\\{1,8}r\\{1,8}n){2}/y;
/** What is masked already, a placeholder of SQL, or no value at all. */
const NO_SECRET = /(?:\*\*\*|\*{1,2}…|\?|\$\d{1,3}|null|undefined|true|false)(?=$|[\s,;&)}\]"'\\…@]|%26)/y;
const PORT = /\d{1,5}(?![\w@-])/y;
const RANDOM_TEXT = /(?=[\w.~%/+-]{0,64}\d)(?=[\d_-]{0,64}[a-z])[\w.~%/+-]{10}/iy;

export type Span = [start: number, end: number];

interface Field {
  text: string;
  name: string;
  /** Where the name starts and ends. */
  start: number;
  end: number;
  /** The two words before it, the nearer first. */
  earlier: [string, string];
}

const quoteBefore = ({ text, start }: Field): string =>
  QUOTE_BEFORE.exec(text.slice(Math.max(0, start - 16), start))?.[0] ?? '';

/** Names such as `key` and `code` are secrets only in some places. */
function isSecretHere({ text, name, start, earlier }: Field, separator: string, valueAt: number): boolean {
  if (isSecretName(name)) return !/^unexpected$/i.test(earlier[0]);
  if (/^value$/i.test(name)) return /^(?:name|key)$/i.test(earlier[1]) && isSecretName(earlier[0]);
  if (/^key$/i.test(name) && !isSecretName(earlier[0]) && isSecretName(`${earlier[0]} key`)) return true;
  if (!/^(?:=|%3D)$/i.test(separator) || !/^(?:key|sig|code|ticket)$/i.test(name)) return false;
  const inQuery = /(?:[?&#]|&amp;|%3F|%26)$/i.test(text.slice(Math.max(0, start - 5), start));
  if (inQuery && /^(?:key|sig)$/i.test(name)) return true;
  return (inQuery || start === 0) && endOfMatch(RANDOM_TEXT, text, valueAt) >= 0;
}

/** `auth-service:8080` and `/app/session:12:3`, but not `pin:1234`. */
function isAddress({ text, name, start }: Field, valueAt: number): boolean {
  if (text[valueAt - 1] !== ':') return false;
  if (text.endsWith('://', start) || text.startsWith('//', valueAt)) return true;
  if (endOfMatch(PORT, text, valueAt) < 0) return false;
  if (/[/@\\]/.test(text.charAt(start - 1))) return true;
  const last = wordsOf(name).at(-1) ?? '';
  return /^[a-z\d-]+$/.test(name) && !/^(?:id|key|code|number)$/.test(last) && !isSecretName(last);
}

function formOf({ text, name, start }: Field, separator: string): ValueContext['form'] {
  if (separator[0] === '%') return 'encoded';
  if (separator === ':' && text[start - 1] === '\n') return 'line';
  if (/cookie/i.test(name)) return 'cookie';
  return /authori[sz]ation$/i.test(name) ? 'authorization' : 'plain';
}

function assignedValue(field: Field, equalsOnly: boolean): Span | undefined {
  const { text, end } = field;
  ASSIGNS.lastIndex = end;
  const [whole, closing, separator] = ASSIGNS.exec(text) ?? [];
  if (whole === undefined || (equalsOnly && whole !== '=')) return undefined;
  // Code, as in `Session::open`, `token === undefined` and `token => token.id`.
  if (separator === '::' || /^ *=[=>]+ /.test(whole)) return undefined;
  const at = end + whole.length;
  if (!isSecretHere(field, separator, at) || (!closing && isAddress(field, at))) return undefined;
  if (endOfMatch(NO_SECRET, text, at) >= 0) return undefined;
  const form = formOf(field, separator);
  return [at, endOfValue(text, at, { form, quote: closing ? '' : quoteBefore(field) })];
}

/** `--password x`, `-u user:x`, `<password>x</password>`, `["password", "x"]`, and a part of a multipart form. */
function adjacentValue(field: Field): Span | undefined {
  const { text, name, start, end, earlier } = field;
  // Most words leave here.
  if (!/[-<:"']/.test(name[0] + text.charAt(start - 1))) return undefined;
  const after = (pattern: RegExp): number => {
    const at = endOfMatch(pattern, text, end);
    return at >= 0 && endOfMatch(NO_SECRET, text, at) < 0 && isSecretName(name) ? at : -1;
  };
  const plain = (at: number): Span | undefined =>
    at < 0 ? undefined : [at, endOfValue(text, at, { form: 'plain', quote: '' })];
  const until = (at: number, mark: string): Span | undefined => {
    if (at < 0) return undefined;
    const found = text.indexOf(mark, at);
    return [at, found < 0 ? text.length : found];
  };
  if (name === '-u' || name === '--user') return plain(endOfMatch(/ ["']?[\w.@-]{1,64}:(?!\d{1,5}\b|\*)/y, text, end));
  if (name.startsWith('--')) return plain(Math.max(after(FLAG_GAP), after(NEXT_IN_LIST)));
  const before = text.slice(Math.max(0, start - 40), start);
  if (text[end] === '>' || text[end] === ' ')
    return /<(?:\w+:)?$/.test(before) ? until(after(TAG_END), '</') : undefined;
  if (!/["'\\]/.test(text.charAt(end))) return undefined;
  if (earlier[0] === 'name' && /=\\*"$/.test(before))
    return until(after(PART_BODY), text[end] === '"' ? '\r\n--' : '--');
  return /[[,]\s*\\*["']$/.test(before) ? plain(after(NEXT_IN_LIST)) : undefined;
}

/** In order, and never overlapping. The search goes on after each value, so its time is linear. */
export function secretFields(text: string, equalsOnly: boolean): Span[] {
  const spans: Span[] = [];
  let earlier: Field['earlier'] = ['', ''];
  WORD.lastIndex = 0;
  for (let found = WORD.exec(text); found; found = WORD.exec(text)) {
    const name = found[1];
    if (name === undefined) continue;
    const field = { text, name, start: found.index, end: WORD.lastIndex, earlier };
    const span = assignedValue(field, equalsOnly) ?? (equalsOnly ? undefined : adjacentValue(field));
    earlier = [name, earlier[0]];
    if (!span || span[1] <= span[0]) continue;
    spans.push(span);
    WORD.lastIndex = span[1];
  }
  return spans;
}

import type { Comment, ParseResult, ParserOptions, Program } from 'oxc-parser';
import { parserFault, parseSync, rawTransferSupported } from './lazy-parser.ts';
import type { SourceFile } from './source-file.ts';

export type Language = 'js' | 'jsx' | 'ts' | 'tsx';

export interface Parsed {
  program: Program;
  comments: Comment[];
}

/** Raw transfer parses three times as fast, but costs time and gigabytes of address space to set up. */
const RAW_TRANSFER_AFTER_CHARS = 200_000;
/** The other transfer overflows the native stack, and kills the process, on a sum of some 40,000 terms. */
const RAW_TRANSFER_FILE_CHARS = 40_000;
let parsedChars = 0;
let rawTransferWorks = true;
let isFaultReported = false;

/** JavaScript is read as JSX, which is a superset of it and is often kept in `.js` files. */
export function languageOf(path: string): Language {
  if (path.endsWith('.tsx')) return 'tsx';
  return /\.[cm]?ts$/.test(path) ? 'ts' : 'jsx';
}

/** Warns and returns `undefined` if the text is valid neither as a module nor as CommonJS, or there is no parser. */
export function parse(source: SourceFile, lang: Language): Parsed | undefined {
  const fault = parserFault();
  if (fault) {
    if (!isFaultReported) console.warn(`kronicler: ${fault}`);
    isFaultReported = true;
    return undefined;
  }
  const first = parseAs(source.text, { lang, sourceType: 'unambiguous' });
  if (first.errors.length === 0) return first;
  for (const sourceType of ['commonjs', 'module'] as const) {
    const result = parseAs(source.text, { lang, sourceType });
    if (result.errors.length === 0) return result;
  }
  const [{ message, labels }] = first.errors;
  source.warn(
    'unparsed',
    labels[0]?.start ?? 0,
    `nothing in this file is captured, since it could not be parsed: ${message}`,
  );
  return undefined;
}

function parseAs(text: string, options: ParserOptions): ParseResult {
  parsedChars += text.length;
  const wantsRaw = parsedChars > RAW_TRANSFER_AFTER_CHARS || text.length > RAW_TRANSFER_FILE_CHARS;
  if (wantsRaw && rawTransferWorks && rawTransferSupported()) {
    try {
      return parseSync('source', text, { ...options, rawTransfer: true });
    } catch (error) {
      if (/call stack/.test(String(error))) throw error;
      // As under `ulimit -v`, or where `require` cannot load an ES module.
      rawTransferWorks = false;
    }
  }
  return parseSync('source', text, options);
}

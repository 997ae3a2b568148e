/**
 * The rows of a JSON file of any size: one array, an array under a key such as `calls`, or a value on each line.
 * The text is only cut into rows here, which gives each its line. `JSON.parse` checks and reads them.
 */
import { BadInput, MAX_ROW_CHARACTERS, quote, type RawRow, ROW_TOO_LONG } from '../bad-input.ts';
import { pythonRow } from './python-rows.ts';

const LIST_KEY = /"(calls|logs|rows|data|functions|roots|traceEvents)"\s*:\s*\[/i;
const STRING_OR_LONG_NUMBER = /"(?:[^"\\]|\\.)*"|(?<![\d.eE+-])-?\d{16,}(?:\.0+)?(?![\d.eE])/g;

/** Numbers of 16 digits or more are read as strings, since a float would round them. */
function parseRow(text: string, place: string): RawRow {
  if (text.length > MAX_ROW_CHARACTERS) throw new BadInput(place, ROW_TOO_LONG);
  let row: object;
  try {
    const hasLongNumber = /[^"\d]\d{16}/.test(text);
    const quoteNumber = (token: string): string => (token[0] === '"' ? token : `"${token}"`);
    row = JSON.parse(hasLongNumber ? text.replace(STRING_OR_LONG_NUMBER, quoteNumber) : text);
  } catch {
    throw new BadInput(place, `${quote(text)} is not valid JSON.`);
  }
  const raw: RawRow = pythonRow(row, place) ?? { place, titles: Object.keys(row), cells: Object.values(row) };
  raw.characters = text.length;
  return raw;
}

/** How many brackets stand round each row, and under which key. */
function shapeOf(start: string): { rowDepth: number; key?: string } {
  if (/^\s*\[\s*[[{\]]/.test(start)) return { rowDepth: 1 };
  const key = /^\s*\{/.test(start) ? LIST_KEY.exec(start)?.[1] : undefined;
  return key ? { rowDepth: 2, key } : { rowDepth: 0 };
}

export async function* jsonRows(chunks: AsyncIterable<string>, start: string): AsyncGenerator<RawRow[]> {
  const { rowDepth, key } = shapeOf(start);
  if (key && /^(functions|roots|traceEvents)$/.test(key)) {
    throw new BadInput('', `it holds "${key}", not rows. Only an export of single calls can be imported.`);
  }
  let [depth, line, rowLine, rowNumber] = [0, 1, 0, 0];
  let [inString, inEscape, inRow, inList] = [false, false, false, !key];
  /** The part of the present row, or of the text between rows, that came in earlier chunks. */
  let held = '';
  let place = '';

  for await (const chunk of chunks) {
    const rows: RawRow[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at];
      if (character === '\n') {
        if (inString) throw new BadInput(`line ${line}`, 'a string is not closed.');
        line++;
      } else if (inString) {
        inString = inEscape || character !== '"';
        inEscape = !inEscape && character === '\\';
      } else if (character === '[' || character === '{') {
        if (key && depth === 1) inList = new RegExp(`"${key}"\\s*:\\s*$`).test(held + chunk.slice(from, at));
        if (depth++ === rowDepth && inList) {
          rowNumber++;
          place = line === rowLine ? `line ${line}, row ${rowNumber}` : `line ${line}`;
          [inRow, rowLine] = [true, line];
        }
        if (depth <= rowDepth + 1) [held, from] = ['', at];
      } else if (character === ']' || character === '}') {
        if (--depth < 0) throw new BadInput(`line ${line}`, `"${character}" closes nothing.`);
        if (depth === rowDepth && inRow) {
          rows.push(parseRow(held + chunk.slice(from, at + 1), place));
          [inRow, held, from] = [false, '', at];
        }
      } else if (!inRow && (depth === 0 || (depth === rowDepth && inList))) {
        if (!/[\s,]/.test(character)) {
          throw new BadInput(`line ${line}`, `expected a row, but found ${quote(chunk.slice(at).split('\n', 1)[0])}.`);
        }
      } else if (character === '"') {
        inString = true;
      }
    }
    held += chunk.slice(from);
    if (!inRow) held = held.slice(-200);
    if (held.length > MAX_ROW_CHARACTERS) throw new BadInput(place, `${ROW_TOO_LONG.slice(0, -1)}, or is not closed.`);
    yield rows;
  }
  if (depth > 0) {
    throw new BadInput(
      inRow ? place : `line ${line}`,
      `the ${inRow ? 'row' : 'list'} is not closed. Was the file cut short?`,
    );
  }
}

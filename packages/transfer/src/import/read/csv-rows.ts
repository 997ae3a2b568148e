/** The rows of a CSV file, as we wrote it or as a spreadsheet saved it again. */
import { pipeline } from 'node:stream';
import { withoutGuard } from '@kronicler/text/csv-cell';
import { countOf } from '@kronicler/text/figures';
import { CsvError, type Parser, parse } from 'csv-parse';
import { BadInput, charactersIn, MAX_ROW_CHARACTERS, quote, type RawRow, ROW_TOO_LONG } from '../bad-input.ts';
import { columnOf, refuseAggregates } from '../columns.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const BATCH_ROWS = 1024;
/** More than the parser can have been given and not yet read. */
const UNREAD_CHARACTERS = 2 ** 18;

/** The header is the first line that names our columns. A title, a note or `sep=;` may stand above it. */
function findHeader(start: string): { delimiter: string; line: number; offset: number } {
  let [line, offset] = [1, 0];
  for (const text of start.split(/(?<=\n|\r(?!\n))/)) {
    for (const delimiter of DELIMITERS) {
      const titles = text.split(delimiter);
      const columns = titles.map(columnOf);
      if (!columns.includes('name')) continue;
      refuseAggregates(titles);
      if (columns.includes('durationNs')) return { delimiter, line, offset };
    }
    line++;
    offset += text.length;
  }
  const found = quote(start.trim().split(/[\r\n]/, 1)[0]);
  throw new BadInput(
    '',
    `it is not JSON or Parquet, and has no CSV header with name, start and durationNs. It starts ${found}.`,
  );
}

async function* after(chunks: AsyncIterable<string>, offset: number): AsyncGenerator<string> {
  let left = offset;
  for await (const chunk of chunks) {
    if (left < chunk.length) yield chunk.slice(left);
    left = Math.max(0, left - chunk.length);
  }
}

/** The parser limits the text in a row's cells, but would hold any number of empty ones. */
async function* limited(chunks: AsyncIterable<string>, { info }: Parser, firstLine: number): AsyncGenerator<string> {
  let [records, characters] = [0, 0];
  for await (const chunk of chunks) {
    if (info.records > records) [records, characters] = [info.records, 0];
    characters += chunk.length;
    if (characters > MAX_ROW_CHARACTERS + UNREAD_CHARACTERS) {
      throw new BadInput(`line ${firstLine - 1 + info.lines}`, ROW_TOO_LONG);
    }
    yield chunk;
  }
}

export async function* csvRows(chunks: AsyncIterable<string>, start: string): AsyncGenerator<RawRow[]> {
  const header = findHeader(start);
  const parser = parse({
    delimiter: header.delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    trim: true,
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MAX_ROW_CHARACTERS,
  });
  // A failure on either side destroys the parser, and so comes out of the loop below.
  pipeline(limited(after(chunks, header.offset), parser, header.line), parser, () => {});

  let titles: string[] | undefined;
  let line = header.line;
  let rows: RawRow[] = [];
  let batchCharacters = 0;
  try {
    for await (const cells of parser as AsyncIterable<string[]>) {
      const place = `line ${line++}`;
      for (const cell of cells) if (cell.includes('\n')) line += cell.split('\n').length - 1;
      const characters = charactersIn(cells);
      if (characters > MAX_ROW_CHARACTERS) throw new BadInput(place, ROW_TOO_LONG);
      if (cells.every((cell) => cell === '')) continue;
      if (!titles) {
        titles = checkTitles(cells, place);
        continue;
      }
      // Files that were joined repeat the header.
      if (titles.every((title, index) => cells[index]?.trim() === title)) continue;
      if (cells.length < titles.length || cells.slice(titles.length).some((cell) => cell !== '')) {
        throw new BadInput(place, `it has ${countOf(cells.length, 'cell')}, but the header has ${titles.length}.`);
      }
      rows.push({ place, titles, cells: cells.map(withoutGuard), delimiter: header.delimiter });
      batchCharacters += characters;
      if (rows.length < BATCH_ROWS && batchCharacters < MAX_ROW_CHARACTERS) continue;
      yield rows;
      [rows, batchCharacters] = [[], 0];
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === 'CSV_QUOTE_NOT_CLOSED' || error.code === 'CSV_MAX_RECORD_SIZE') {
      // The parser's own line is where it gave up. The quote opened in the record after the last whole one.
      const problem =
        error.code === 'CSV_MAX_RECORD_SIZE'
          ? `${ROW_TOO_LONG.slice(0, -1)}, or a quote is not closed.`
          : 'a quote is not closed.';
      throw new BadInput(`line ${Math.max(line, header.line + Number(error.records))}`, problem);
    }
    throw new BadInput(`line ${header.line - 1 + Number(error.lines)}`, 'a quote is misplaced.');
  }
  yield rows;
}

function checkTitles(cells: string[], place: string): string[] {
  const titles = cells.slice(0, cells.findLastIndex((cell) => cell !== '') + 1);
  const columns = titles.map(columnOf);
  const twice = columns.find((column, index) => column && columns.indexOf(column) !== index);
  if (twice) throw new BadInput(place, `the column ${twice} is there twice.`);
  return titles;
}

import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type ColumnData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type RowGroup,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { BadInput, charactersIn, MAX_ROW_CHARACTERS, type RawRow, ROW_TOO_LONG } from '../bad-input.ts';
import { columnOf, refuseAggregates } from '../columns.ts';
import { HEAP_SHARE_BYTES, MORE_MEMORY } from '../memory.ts';

const BATCH_ROWS = 1024;
/** What a value takes once it is read, beside its text, and what a byte of the footer does. */
const VALUE_BYTES = 24;
const FOOTER_GROWTH = 20;

/** Timestamps stay epoch nanoseconds. As a `Date` they would be cut to milliseconds. */
const PARSERS = {
  timestampFromMilliseconds: (ms: bigint) => ms * 1_000_000n,
  timestampFromMicroseconds: (us: bigint) => us * 1000n,
  timestampFromNanoseconds: (ns: bigint) => ns,
};

async function orDamaged<T>(reading: Promise<T>, place: string): Promise<T> {
  try {
    return await reading;
  } catch (error) {
    throw new BadInput(place, `the Parquet data is damaged or cut short (${(error as Error).message}).`);
  }
}

async function checkFooter(file: AsyncBuffer): Promise<void> {
  if (file.byteLength < 8) return;
  const bytes = new DataView(await file.slice(file.byteLength - 8)).getUint32(0, true);
  if (bytes > file.byteLength || bytes * FOOTER_GROWTH <= HEAP_SHARE_BYTES) return;
  throw new BadInput('', `it has more columns or row groups than fit in memory. Write fewer, or ${MORE_MEMORY}.`);
}

/** A few bytes can stand for a billion rows, or for one huge text. */
function checkSize({ columns }: RowGroup, titles: string[], place: string): void {
  let bytes = 0;
  for (const { meta_data: chunk } of columns) {
    if (!chunk || !titles.includes(chunk.path_in_schema[0])) continue;
    bytes += Number(chunk.num_values) * VALUE_BYTES + Number(chunk.total_uncompressed_size);
  }
  if (bytes <= HEAP_SHARE_BYTES) return;
  const remedy = `Write smaller groups, and rows of at most a million characters, or ${MORE_MEMORY}.`;
  throw new BadInput(place, `the row group does not fit in memory. ${remedy}`);
}

/** Returns a function that gives the next value of a column each time. */
function valuesOf(pages: ColumnData[]): () => unknown {
  let [page, at] = [0, 0];
  return () => {
    for (; at === pages[page]?.columnData.length; at = 0) page++;
    return pages[page]?.columnData[at++];
  };
}

/** A row group is held as columns, and made into rows a batch at a time. As objects it took five times the memory. */
export async function* parquetRows(path: string, onShare: (share: number) => void): AsyncGenerator<RawRow[]> {
  const file = await asyncBufferFromFile(path);
  await checkFooter(file);
  const metadata = await orDamaged(parquetMetadataAsync(file), '');
  const allTitles = parquetSchema(metadata).children.map(({ element }) => element.name);
  refuseAggregates(allTitles);
  const titles = allTitles.filter(columnOf);

  let row = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = row + Number(group.num_rows);
    checkSize(group, titles, `row ${row + 1} onwards`);
    const pages: ColumnData[] = [];
    const options = { file, metadata, compressors, parsers: PARSERS, columns: titles, rowStart: row, rowEnd };
    await orDamaged(parquetRead({ ...options, onChunk: (page) => pages.push(page) }), `row ${row + 1} onwards`);
    const columns = titles.map((title) => valuesOf(pages.filter(({ columnName }) => columnName === title)));
    while (row < rowEnd) {
      const rows: RawRow[] = [];
      for (let inBatch = 0; row < rowEnd && rows.length < BATCH_ROWS && inBatch < MAX_ROW_CHARACTERS; ) {
        const [place, cells] = [`row ${++row}`, columns.map((next) => next())];
        const characters = charactersIn(cells);
        if (characters > MAX_ROW_CHARACTERS) throw new BadInput(place, ROW_TOO_LONG);
        inBatch += characters;
        rows.push({ place, titles, cells });
      }
      yield rows;
    }
    onShare(row / Number(metadata.num_rows));
  }
}

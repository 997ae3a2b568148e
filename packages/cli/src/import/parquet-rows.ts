import { asyncBufferFromFile, type ColumnData, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { BadInput, type RawRow } from './bad-input.ts';
import { columnOf, refuseAggregates } from './columns.ts';

const BATCH_ROWS = 1024;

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
  const metadata = await orDamaged(parquetMetadataAsync(file), '');
  const allTitles = parquetSchema(metadata).children.map(({ element }) => element.name);
  refuseAggregates(allTitles);
  const titles = allTitles.filter(columnOf);

  let row = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = row + Number(group.num_rows);
    const pages: ColumnData[] = [];
    const options = { file, metadata, compressors, parsers: PARSERS, columns: titles, rowStart: row, rowEnd };
    await orDamaged(parquetRead({ ...options, onChunk: (page) => pages.push(page) }), `row ${row + 1} onwards`);
    const columns = titles.map((title) => valuesOf(pages.filter(({ columnName }) => columnName === title)));
    while (row < rowEnd) {
      const length = Math.min(BATCH_ROWS, rowEnd - row);
      yield Array.from({ length }, () => ({ place: `row ${++row}`, titles, cells: columns.map((next) => next()) }));
    }
    onShare(row / Number(metadata.num_rows));
  }
}

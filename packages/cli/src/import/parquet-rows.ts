import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { BadInput, type RawRow } from './bad-input.ts';
import { columnOf, refuseAggregates } from './columns.ts';

/** A row group is read in slices of this many rows, so that a huge one does not become objects all at once. */
const SLICE_ROWS = 131_072;
const BATCH_ROWS = 4096;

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

export async function* parquetRows(path: string, onShare: (share: number) => void): AsyncGenerator<RawRow[]> {
  const file = await asyncBufferFromFile(path);
  const metadata = await orDamaged(parquetMetadataAsync(file), '');
  const titles = parquetSchema(metadata).children.map(({ element }) => element.name);
  refuseAggregates(titles);
  const options = { file, metadata, compressors, parsers: PARSERS, columns: titles.filter(columnOf) };

  let rowStart = 0;
  for (const group of metadata.row_groups) {
    for (const groupEnd = rowStart + Number(group.num_rows); rowStart < groupEnd; ) {
      const rowEnd = Math.min(groupEnd, rowStart + SLICE_ROWS);
      const rows = await orDamaged(parquetReadObjects({ ...options, rowStart, rowEnd }), `row ${rowStart + 1} onwards`);
      for (let at = 0; at < rows.length; at += BATCH_ROWS) {
        const first = rowStart + at + 1;
        yield rows.slice(at, at + BATCH_ROWS).map((values, index) => ({ place: `row ${first + index}`, values }));
      }
      rowStart = rowEnd;
      onShare(rowEnd / Number(metadata.num_rows));
    }
  }
}

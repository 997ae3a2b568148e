import { toJson } from '@kronicler/text/json';
import { formatIsoTime } from '@kronicler/text/time';
import type { SchemaElement } from 'hyparquet';
import { ByteWriter, type ColumnSource, ParquetWriter } from 'hyparquet-writer';
import type { FieldKind, RecordTable, Values } from './fields.ts';

/** One row group is in memory at a time, and a few kilobytes of footer for each one before it. */
const GROUP_ROWS = 65_536;
/** What queries skip row groups by. Working out bounds for every column took a sixth of the time. */
const WITH_BOUNDS = ['start', 'startNs', 'durationNs'];

interface ParquetColumn {
  key: string;
  element: SchemaElement;
  convert(value: never): unknown;
  /** Reused for every group. Numbers are in typed arrays: as heap objects they doubled the peak of memory. */
  values: ColumnSource['data'];
}

function within64Bits(ns: bigint): bigint {
  if (BigInt.asIntN(64, ns) === ns) return ns;
  const remedy = `Leave it out with ${ns < 0n ? '--since' : '--until now'}, or export CSV.`;
  throw new RangeError(`a call began at ${formatIsoTime(ns)}, which Parquet's nanoseconds cannot hold. ${remedy}`);
}

function columnsFor(key: string, kind: FieldKind): ParquetColumn[] {
  const column = (
    element: Partial<SchemaElement>,
    convert: ParquetColumn['convert'],
    values: ColumnSource['data'] = [],
  ): ParquetColumn => ({
    key,
    element: { name: key, repetition_type: 'REQUIRED', ...element },
    convert,
    values,
  });
  const whole = (convert: ParquetColumn['convert'] = BigInt): ParquetColumn =>
    column({ type: 'INT64' }, convert, new BigInt64Array(GROUP_ROWS));
  const text = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;
  switch (kind) {
    case 'text':
      return [column(text, String)];
    case 'small':
      return [column({ type: 'INT32' }, Number, new Int32Array(GROUP_ROWS))];
    case 'whole':
      return [whole()];
    case 'real':
      return [column({ type: 'DOUBLE' }, Number, new Float64Array(GROUP_ROWS))];
    case 'switch':
      return [column({ type: 'BOOLEAN' }, Boolean)];
    case 'json':
      return [column({ ...text, repetition_type: 'OPTIONAL' }, (value?: object) => (value ? toJson(value) : null))];
    case 'time': {
      // Most readers cut a timestamp to microseconds, so the exact figure goes beside it.
      const timestamp = { name: key.replace(/Ns$/, ''), type: 'INT64', converted_type: 'TIMESTAMP_MICROS' } as const;
      return [column(timestamp, (ns: bigint) => ns / 1000n, new BigInt64Array(GROUP_ROWS)), whole(within64Bits)];
    }
  }
}

function sourceOf({ element: { name, type }, values }: ParquetColumn, rows: number): ColumnSource {
  return {
    name,
    data: rows === values.length ? values : values.slice(0, rows),
    // Deltas would be smaller, but fastparquet unpacks them into 32 bits whatever the column's type, with no error.
    encoding: type === 'INT64' || type === 'INT32' ? 'PLAIN' : undefined,
    statistics: WITH_BOUNDS.includes(name),
    offsetIndex: false,
  };
}

/** `trailer` is called once all records are written, and goes in the file's metadata under `kronicler`. */
export async function* encodeParquet(table: RecordTable, trailer: () => object): AsyncGenerator<Uint8Array> {
  const columns = Object.entries(table.fields).flatMap(([key, kind]) => columnsFor(key, kind));
  const bytes = new ByteWriter();
  const schema = [{ name: 'root', num_children: columns.length }, ...columns.map(({ element }) => element)];
  const parquet = new ParquetWriter({ writer: bytes, schema, createdBy: 'kronicler' });
  const written = (): Uint8Array => {
    const chunk = bytes.getBytes().slice();
    bytes.index = 0;
    return chunk;
  };
  let rows = 0;
  const writeGroup = (): void => {
    parquet.write({ columnData: columns.map((column) => sourceOf(column, rows)), rowGroupSize: rows });
    rows = 0;
  };

  for await (const batch of table.batches) {
    for (let from = 0; from < batch.length; ) {
      const part = batch.slice(from, from + GROUP_ROWS - rows) as Values[];
      for (const { key, convert, values } of columns) {
        for (let at = 0; at < part.length; at++) values[rows + at] = convert(part[at][key] as never);
      }
      from += part.length;
      rows += part.length;
      if (rows < GROUP_ROWS) continue;
      writeGroup();
      yield written();
    }
  }
  if (rows > 0) writeGroup();
  parquet.kvMetadata = [{ key: 'kronicler', value: toJson(trailer()) }];
  parquet.finish();
  yield written();
}

import type { SchemaElement } from 'hyparquet';
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import { toJson } from '../json.ts';
import type { FieldKind, RecordTable, Values } from './fields.ts';

/** One row group is in memory at a time, and a few kilobytes of footer for each one before it. */
const GROUP_ROWS = 65_536;

interface ParquetColumn {
  key: string;
  element: SchemaElement;
  convert(value: never): unknown;
  encoding?: 'DELTA_BINARY_PACKED';
}

function columnsFor(key: string, kind: FieldKind): ParquetColumn[] {
  const column = (element: Partial<SchemaElement>, convert: ParquetColumn['convert']): ParquetColumn => ({
    key,
    element: { name: key, repetition_type: 'REQUIRED', ...element },
    convert,
    encoding: element.type === 'INT64' ? 'DELTA_BINARY_PACKED' : undefined,
  });
  switch (kind) {
    case 'text':
      return [column({ type: 'BYTE_ARRAY', converted_type: 'UTF8' }, String)];
    case 'whole':
      return [column({ type: 'INT64' }, BigInt)];
    case 'real':
      return [column({ type: 'DOUBLE' }, Number)];
    case 'switch':
      return [column({ type: 'BOOLEAN' }, Boolean)];
    case 'json':
      return [
        column({ type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'OPTIONAL' }, (value?: object) =>
          value ? toJson(value) : null,
        ),
      ];
    case 'time': {
      // Most readers cut a timestamp to microseconds, so the exact figure goes beside it.
      const timestamp = { name: key.replace(/Ns$/, ''), type: 'INT64', converted_type: 'TIMESTAMP_MICROS' } as const;
      return [column(timestamp, (ns: bigint) => ns / 1000n), column({ type: 'INT64' }, BigInt)];
    }
  }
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
  let group: unknown[][] = columns.map(() => []);
  const writeGroup = (): void => {
    const columnData = columns.map(({ element, encoding }, index) => ({
      name: element.name,
      data: group[index],
      encoding,
      offsetIndex: false,
    }));
    parquet.write({ columnData, rowGroupSize: group[0].length });
    group = columns.map(() => []);
  };

  for await (const batch of table.batches) {
    for (const [index, { key, convert }] of columns.entries()) {
      for (const record of batch as Values[]) group[index].push(convert(record[key] as never));
    }
    if (group[0].length < GROUP_ROWS) continue;
    writeGroup();
    yield written();
  }
  if (group[0].length > 0) writeGroup();
  parquet.kvMetadata = [{ key: 'kronicler', value: toJson(trailer()) }];
  parquet.finish();
  yield written();
}

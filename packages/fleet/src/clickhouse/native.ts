/** ClickHouse's Native format, as it is sent over HTTP: blocks of whole columns. */
import {
  type Cursor,
  createSink,
  cursorOver,
  putText,
  putVarint,
  skip,
  takeText,
  takeVarint,
  written,
} from '@kronicler/store/format';

export type Value = number | bigint | string | ArrayLike<Value>;
/** Names and types, in order. */
export type Columns = Record<string, string>;

interface NumberArray {
  new (buffer: ArrayBuffer): ArrayLike<Value>;
  new (length: number): ArrayBufferView & { [index: number]: number | bigint };
  BYTES_PER_ELEMENT: number;
}

const ARRAYS: Record<string, NumberArray> = {
  UInt8: Uint8Array,
  UInt16: Uint16Array,
  UInt32: Uint32Array,
  UInt64: BigUint64Array,
  Int8: Int8Array,
  Int16: Int16Array,
  Int32: Int32Array,
  Int64: BigInt64Array,
  Float64: Float64Array,
};

const WORD = 2 ** 32;

const elementType = (type: string): string | undefined => /^Array\((.*)\)$/.exec(type)?.[1];

export function bytesOf(view: ArrayBufferView, length: number = view.byteLength): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, length);
}

/** Writes a whole number, signed or not, as the halves of a 64-bit column. */
export function putWide(column: Uint32Array, at: number, value: number): void {
  const high = Math.floor(value / WORD);
  column[at * 2] = value - high * WORD;
  column[at * 2 + 1] = high;
}

/** The numbers of all the lists, end to end. */
function encodeNumbers(type: string, lists: readonly ArrayLike<Value>[], count: number): Buffer {
  const array = new ARRAYS[type](count);
  const halves = type.endsWith('Int64') ? new Uint32Array(array.buffer) : undefined;
  let at = 0;
  for (const list of lists) {
    for (let i = 0; i < list.length; i++, at++) {
      const value = list[i] as number | bigint;
      if (halves && typeof value === 'number') putWide(halves, at, value);
      else array[at] = value;
    }
  }
  return bytesOf(array);
}

function encodeColumn(type: string, values: readonly Value[]): Buffer[] {
  const inner = elementType(type);
  if (inner) {
    const lists = values as ArrayLike<Value>[];
    let count = 0;
    const ends = lists.map(({ length }) => {
      count += length;
      return count;
    });
    return [...encodeColumn('UInt64', ends), encodeNumbers(inner, lists, count)];
  }
  if (type === 'String') {
    const sink = createSink();
    for (const value of values) putText(sink, value as string);
    return [written(sink)];
  }
  return [encodeNumbers(type, [values], values.length)];
}

export function encodeBlock(
  columns: Columns,
  rows: number,
  dataOf: (name: string, type: string) => Buffer[],
): Buffer[] {
  const entries = Object.entries(columns);
  return entries.flatMap(([name, type], index) => {
    const head = createSink(64);
    if (index === 0) for (const count of [entries.length, rows]) putVarint(head, count);
    putText(head, name);
    putText(head, type);
    return [written(head), ...dataOf(name, type)];
  });
}

export function encodeRecords(columns: Columns, records: readonly Record<string, Value>[]): Buffer[] {
  return encodeBlock(columns, records.length, (name, type) =>
    encodeColumn(
      type,
      records.map((record) => record[name]),
    ),
  );
}

function decodeColumn(cursor: Cursor, type: string, rows: number): ArrayLike<Value> {
  const inner = elementType(type);
  if (inner) {
    const ends = Array.from(decodeColumn(cursor, 'UInt64', rows), Number);
    const elements = decodeColumn(cursor, inner, ends.at(-1) ?? 0) as Value[];
    return ends.map((end, row) => elements.slice(ends[row - 1] ?? 0, end));
  }
  if (type === 'String') {
    const texts: string[] = [];
    while (texts.length < rows) texts.push(takeText(cursor));
    return texts;
  }
  if (!Object.hasOwn(ARRAYS, type)) throw new Error('a column has an unknown type');
  const start = skip(cursor, rows * ARRAYS[type].BYTES_PER_ELEMENT);
  // Copied, since a typed array must be aligned.
  return new ARRAYS[type](new Uint8Array(cursor.bytes.subarray(start, cursor.at)).buffer);
}

/** 64-bit integers come as `bigint`. Throws if the bytes are not whole blocks. */
export function decodeRecords<T>(bytes: Buffer): T[] {
  const records: Record<string, Value>[] = [];
  for (const cursor = cursorOver(bytes); cursor.at < cursor.end; ) {
    const [columns, rows] = [takeVarint(cursor), takeVarint(cursor)];
    const first = records.length;
    for (let column = 0; column < columns; column++) {
      const [name, type] = [takeText(cursor), takeText(cursor)];
      const values = rows > 0 ? decodeColumn(cursor, type, rows) : [];
      for (let row = 0; row < rows; row++) {
        if (column === 0) records.push({});
        records[first + row][name] = values[row];
      }
    }
  }
  return records as T[];
}

/** Opens a file to import, and tells its format from its content. */
import { createReadStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { BadInput, type RawRow } from '../bad-input.ts';
import { decode, peek } from './decoding.ts';
import type { Spool } from './spool.ts';

/** How far into a text file its header, or the key of its list, may be. */
const START_CHARACTERS = 65_536;

export interface ReadOptions {
  encoding?: string;
  spool: Spool;
  /** Hears how much of the file has been read, from 0 to 1, if its size is known. */
  onShare?(share: number): void;
}

async function* readBytes(path: string, size: number, onShare: (share: number) => void): AsyncGenerator<Buffer> {
  let read = 0;
  for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
    read += chunk.length;
    if (size > 0) onShare(read / size);
    yield chunk;
  }
}

async function* gunzip(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* pipeline(bytes, createGunzip(), () => {});
  } catch (error) {
    throw new BadInput('', `its gzip data is damaged or cut short (${(error as Error).message}).`);
  }
}

async function withMagic(bytes: AsyncIterable<Buffer>): Promise<[string, AsyncIterable<Buffer>]> {
  const [start, whole] = await peek(bytes, 4);
  return [Buffer.concat(start).toString('latin1', 0, 4), whole];
}

/** `-` is standard input. Throws `BadInput`. */
export async function* fileRows(
  path: string,
  { encoding, spool, onShare = () => {} }: ReadOptions,
): AsyncGenerator<RawRow[]> {
  const stats = path === '-' ? undefined : statSync(path, { throwIfNoEntry: false });
  if (path !== '-' && !stats) throw new BadInput('', 'there is no such file.');
  if (stats?.isDirectory())
    throw new BadInput('', 'it is a folder. To read another store, use --dir with any command.');
  let [magic, bytes] = await withMagic(readBytes(path, stats?.size ?? 0, onShare));
  const isZipped = magic.startsWith('\x1f\x8b');
  if (isZipped) [magic, bytes] = await withMagic(gunzip(bytes));
  if (magic === 'PK\x03\x04' || magic === '\xd0\xcf\x11\xe0') {
    throw new BadInput('', 'it is a workbook or an archive. Save the sheet as CSV, and import that.');
  }

  if (magic === 'PAR1') {
    const { parquetRows } = await import('./parquet-rows.ts');
    // Parquet is read from its end, which a stream does not allow.
    return yield* parquetRows(stats?.isFile() && !isZipped ? path : await spool.copy(bytes), onShare);
  }

  const [pieces, text] = await peek(decode(bytes, encoding), START_CHARACTERS);
  const start = pieces.join('');
  if (start.trim() === '') throw new BadInput('', 'it is empty.');
  if (/^\s*(\{|\[\s*([[{\]\d"]|$))/.test(start)) yield* (await import('./json-rows.ts')).jsonRows(text, start);
  else yield* (await import('./csv-rows.ts')).csvRows(text, start);
}

/** Turns a file's bytes into text, however it was saved. */
import { BadInput } from '../bad-input.ts';

/** Joins the start of a stream until it is `size` long, and returns it with the whole stream, to be read afresh. */
export async function peek<T extends string | Buffer>(
  stream: AsyncIterable<T>,
  size: number,
): Promise<[start: T[], whole: AsyncIterable<T>]> {
  const iterator = stream[Symbol.asyncIterator]();
  const start: T[] = [];
  for (let length = 0; length < size; ) {
    const next = await iterator.next();
    if (next.done) break;
    start.push(next.value);
    length += next.value.length;
  }
  async function* whole(): AsyncGenerator<T> {
    yield* start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, whole()];
}

/** By the byte-order mark, or by the zero bytes of a first character that is ASCII. */
function markedEncoding([a, b, c, d]: Buffer): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) {
    throw new BadInput('', 'it is UTF-32, or not text at all. Save it as UTF-8.');
  }
  if ((a === 0xff && b === 0xfe) || b === 0) return 'utf-16le';
  return (a === 0xfe && b === 0xff) || a === 0 ? 'utf-16be' : undefined;
}

export function checkEncoding(name: string): string {
  try {
    return new TextDecoder(name).encoding;
  } catch {
    throw new RangeError(`"${name}" is not an encoding. Try windows-1252, shift_jis, gbk or macintosh.`);
  }
}

const countLines = (text: string): number => text.split('\n').length - 1;

/** A code page cannot be told from the bytes, so anything but Unicode must be `stated`. */
export async function* decode(bytes: AsyncIterable<Buffer>, stated: string | undefined): AsyncGenerator<string> {
  const [start, whole] = await peek(bytes, 4);
  const encoding = markedEncoding(Buffer.concat(start)) ?? stated ?? 'utf-8';
  const decoder = new TextDecoder(encoding, { fatal: true });
  let line = 1;
  const read = (chunk?: Buffer): string => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      // The first few bytes may be the end of a character that began in the chunk before.
      const lenient = new TextDecoder(encoding).decode(chunk);
      line += countLines(lenient.slice(0, Math.max(0, lenient.indexOf('\uFFFD', line > 1 ? 3 : 0))));
      const remedy = 'Save the file as UTF-8, or name its encoding, such as --encoding windows-1252.';
      throw new BadInput(`line ${line}`, `it is not valid ${encoding.toUpperCase()}. ${remedy}`);
    }
  };
  for await (const chunk of whole) {
    const text = read(chunk);
    line += countLines(text);
    // DOS ended a file with Ctrl-Z.
    yield text.endsWith('\x1a') ? text.slice(0, -1) : text;
  }
  yield read();
}

/** JSON to and from UTF-8, without `Buffer` or `TextEncoder`, which belong to the application's realm. */

/** `fromCharCode` takes its bytes on the stack. */
const CHUNK_BYTES = 1024;

/** Not a pattern: one that V8 compiles at the end of the stack throws a `SyntaxError`, which the program would get. */
function isAscii(text: string): boolean {
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) > 0x7f) return false;
  return true;
}

/** One character for each byte. `JSON.stringify` leaves no lone surrogate, which could not be encoded. */
export function toByteText(json: string): string {
  return isAscii(json) ? json : unescape(encodeURIComponent(json));
}

/** Writes the result of `toByteText`, wrapping around at the end of `bytes`, whose length is a power of two. */
export function putByteText(bytes: Uint8Array, start: number, text: string): void {
  const mask = bytes.length - 1;
  for (let at = 0; at < text.length; at++) bytes[(start + at) & mask] = text.charCodeAt(at);
}

/** Reads what `putByteText` wrote. */
export function takeJson(bytes: Uint8Array, start: number, length: number): unknown {
  let text = '';
  while (text.length < length) {
    const from = (start + text.length) & (bytes.length - 1);
    const chunk = bytes.subarray(from, from + Math.min(CHUNK_BYTES, length - text.length));
    text += Reflect.apply(String.fromCharCode, undefined, chunk);
  }
  return JSON.parse(isAscii(text) ? text : decodeURIComponent(escape(text)));
}

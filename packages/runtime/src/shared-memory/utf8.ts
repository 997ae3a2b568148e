/** JSON to and from UTF-8, without `Buffer` or `TextEncoder`, which belong to the application's realm. */

const BEYOND_ASCII = /[\x80-\uffff]/;
/** `fromCharCode` takes its bytes on the stack. */
const CHUNK_BYTES = 1024;

/** One character for each byte. `JSON.stringify` leaves no lone surrogate, which could not be encoded. */
export function toByteText(json: string): string {
  return BEYOND_ASCII.test(json) ? unescape(encodeURIComponent(json)) : json;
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
  return JSON.parse(BEYOND_ASCII.test(text) ? decodeURIComponent(escape(text)) : text);
}

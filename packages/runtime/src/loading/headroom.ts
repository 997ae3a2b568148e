/** Throws a `RangeError` unless this much stack is left. An array is spread four times faster than an array-like. */
export function requireHeadroom(kilobytes = 128): void {
  Reflect.apply(() => {}, null, new Array(kilobytes * 128));
}

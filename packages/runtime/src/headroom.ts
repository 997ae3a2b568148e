/** Throws a `RangeError` unless 128 KB of stack are left. An array is spread four times faster than an array-like. */
export function requireHeadroom(): void {
  Reflect.apply(() => {}, null, new Array(16_384));
}

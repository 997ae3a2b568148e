/** Undoes percent-encoding. A text that was plainly never encoded, such as `100%`, stays as it is. */
export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Proxies commonly refuse an address of 8 KB. */
const MOST_URL_CHARACTERS = 6000;

/** Functions' keys, in lists that each fit in an address. Their order does not change the result. */
export function inBatches(keys: string[]): string[][] {
  const batches: string[][] = [];
  let room = 0;
  for (const key of keys.toSorted()) {
    const size = String(new URLSearchParams({ function: key })).length + 1;
    if (size > MOST_URL_CHARACTERS) continue;
    if (size > room) {
      batches.push([]);
      room = MOST_URL_CHARACTERS;
    }
    batches[batches.length - 1].push(key);
    room -= size;
  }
  return batches;
}

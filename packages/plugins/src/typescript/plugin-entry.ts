/** Our entry in a tsconfig's `compilerOptions.plugins`. */

export const TRANSFORMER = 'kronicler/typescript';

const PATCH_KEYS = ['transform', 'name', 'type', 'after', 'import', 'isEsm', 'tsConfig', 'resolvePathAliases'];

/** What is left of the entry without the keys that are meant for ts-patch. */
export function entryOptions(entry: object): object {
  return Object.fromEntries(Object.entries(entry).filter(([key]) => !PATCH_KEYS.includes(key)));
}

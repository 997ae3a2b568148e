/** Which calls a question is about. Every part that is given must hold. */

import { compileGlob, matchesName } from '@kronicler/config/glob';
import type { FunctionId } from '@kronicler/config/options/function-patterns';

export type { FunctionId };

export interface Filter {
  /** Any of these. `*` stands for any text, and nothing else is special, since names hold brackets and the like. */
  names?: string[];
  /** Any of these: a glob, a folder, or the last parts of a path. */
  files?: string[];
  /** Any of exactly these. */
  functions?: FunctionId[];
  /** Calls that began at or after this epoch time. */
  sinceNs?: bigint;
  /** Calls that began before this epoch time. */
  untilNs?: bigint;
  /** A run's id, or `last`: the run that started last of those with the given service, release and host. */
  run?: string;
  service?: string;
  release?: string;
  host?: string;
  /** This and `minDurationNs` are tests on rows, so they leave out expired rows, and count sampled rows by weight. */
  errorsOnly?: boolean;
  minDurationNs?: number;
}

export function selectsFunctions({ names, files, functions }: Filter): boolean {
  return Boolean(names?.length || files?.length || functions);
}

export function testsRows({ errorsOnly, minDurationNs }: Filter): boolean {
  return Boolean(errorsOnly || minDurationNs);
}

export function functionKey({ file, name }: FunctionId): string {
  return `${file.length}:${file}${name}`;
}

const MAX_WILDCARDS = 8;

function fileTest(given: string): (file: string) => boolean {
  const glob = given.replaceAll('\\', '/').replace(/^\.\/|\/$/g, '');
  if ((glob.match(/\*+/g)?.length ?? 0) > MAX_WILDCARDS) {
    throw new RangeError(`The file pattern "${given}" has more than ${MAX_WILDCARDS} wildcards.`);
  }
  // With a wildcard and a folder, it is a glob from the project's root. Otherwise it may name any part of a path.
  const placed = /[*?]/.test(glob) && glob.includes('/') ? glob : `**/${glob}`;
  const [isFile, isInFolder] = [compileGlob(placed), compileGlob(`${placed}/**`)];
  // Every segment lists a file again, once for each of its sites.
  const known = new Map([[given, true]]);
  return (file) => {
    if (!known.has(file)) known.set(file, isFile(file) || isInFolder(file));
    return known.get(file) === true;
  };
}

export function functionTest({ names, files, functions }: Filter): (id: FunctionId) => boolean {
  const nameParts = names?.map((pattern) => pattern.split('*')) ?? [];
  const fileTests = files?.map(fileTest) ?? [];
  const keys = functions && new Set(functions.map(functionKey));
  // The name is tried first, so that no key is made for most sites of most segments.
  const keyedNames = new Set(functions?.map(({ name }) => name));
  return (id) =>
    (nameParts.length === 0 || nameParts.some((parts) => matchesName(parts, id.name))) &&
    (fileTests.length === 0 || fileTests.some((test) => test(id.file))) &&
    (!keys || (keyedNames.has(id.name) && keys.has(functionKey(id))));
}

/**
 * The thread's call paths: a site, and the path that it was called from.
 *
 * A call whose site is already on its path is marked recursive, and one recursive call made from another becomes its
 * sibling. So recursion of any depth takes few paths, and "already counted above" is a property of the path alone.
 *
 * A recursive-descent parser still reaches its functions in tens of thousands of orders. Paths inside recursion
 * therefore have a quota, past which such calls are folded into siblings of the first recursive call above them.
 */
import { PATH_RECURSIVE, PATH_TRUNCATED } from '@kronicler/store/rows';
import {
  MAX_PATH_DEPTH,
  MAX_PATHS,
  MAX_PATHS_IN_RECURSION,
  MAX_SITES,
  PATH_COUNT,
  PATH_FLAGS,
  PATH_PARENT,
  PATH_SITE,
  PATH_WORDS,
} from '../../shared-memory/layout.ts';
import { control, paths } from './start-up.ts';

/** For each site: its last caller's path plus one, and the path that gave. */
const recent = new Int32Array(MAX_SITES * 2);
/** For each site: its two paths without callers, plain and recursive. */
const truncated = new Int32Array(MAX_SITES * 2);

/** An open-addressed table of (caller's path, site, path). It is filled to half at most, and doubles up to a limit. */
const MAX_BUCKETS = MAX_PATHS * 4;
let buckets = 1024;
let table = new Int32Array(buckets * 3);
let entries = 0;

let pathsInRecursion = 0;

export const siteOfPath = (path: number): number => paths[path * PATH_WORDS + PATH_SITE];
export const isRecursive = (path: number): boolean => (paths[path * PATH_WORDS + PATH_FLAGS] & PATH_RECURSIVE) !== 0;
export const parentOf = (path: number): number => paths[path * PATH_WORDS + PATH_PARENT];

function bucketOf(within: Int32Array, mask: number, caller: number, site: number): number {
  for (let bucket = Math.imul(Math.imul(caller, 0x2c1b3c6d) + site, 0x297a2d39) >>> 12; ; bucket++) {
    const at = (bucket & mask) * 3;
    if (within[at + 1] === 0 || (within[at + 1] === site && within[at] === caller)) return at;
  }
}

function growTable(): void {
  const grown = new Int32Array(table.length * 2);
  for (let from = 0; from < table.length; from += 3) {
    if (table[from + 1] === 0) continue;
    grown.set(table.subarray(from, from + 3), bucketOf(grown, buckets * 2 - 1, table[from], table[from + 1]));
  }
  table = grown;
  buckets *= 2;
}

function addPath(parent: number, site: number, flags: number): number {
  const path = control[PATH_COUNT] + 1;
  paths[path * PATH_WORDS + PATH_PARENT] = parent;
  paths[path * PATH_WORDS + PATH_SITE] = site;
  paths[path * PATH_WORDS + PATH_FLAGS] = flags;
  Atomics.store(control, PATH_COUNT, path);
  return path;
}

function addPathIfRoom(parent: number, site: number, flags: number, depth: number): number {
  if (depth < MAX_PATH_DEPTH && control[PATH_COUNT] < MAX_PATHS && entries < MAX_BUCKETS / 2) {
    return addPath(parent, site, flags);
  }
  const at = site * 2 + flags;
  truncated[at] ||= addPath(0, site, flags | PATH_TRUNCATED);
  return truncated[at];
}

/** A negative site asks for the path that stands for that site's folded calls. */
function choosePath(caller: number, site: number): number {
  if (site < 0) return addPathIfRoom(caller, -site, PATH_RECURSIVE, 0);
  let flags = 0;
  let depth = 0;
  let firstRecursive = 0;
  for (let above = caller; above !== 0; above = parentOf(above), depth++) {
    if (siteOfPath(above) === site) flags = PATH_RECURSIVE;
    if (isRecursive(above) && parentOf(above) !== 0) firstRecursive = above;
  }
  if (flags !== 0 && isRecursive(caller) && siteOfPath(caller) === site) return caller;
  if (firstRecursive !== 0 && pathsInRecursion >= MAX_PATHS_IN_RECURSION) {
    return lookUp(parentOf(firstRecursive), -site);
  }
  if (flags !== 0 && isRecursive(caller)) return lookUp(parentOf(caller), -site);
  if (firstRecursive !== 0) pathsInRecursion++;
  return flags !== 0 && depth < MAX_PATH_DEPTH ? lookUp(caller, -site) : addPathIfRoom(caller, site, flags, depth);
}

function lookUp(caller: number, site: number): number {
  const found = table[bucketOf(table, buckets - 1, caller, site) + 2];
  if (found !== 0) return found;

  const path = choosePath(caller, site);
  if (entries >= buckets / 2 && buckets < MAX_BUCKETS) growTable();
  if (entries < buckets / 2) {
    const at = bucketOf(table, buckets - 1, caller, site);
    table[at] = caller;
    table[at + 1] = site;
    table[at + 2] = path;
    entries++;
  }
  return path;
}

export const childPath = (caller: number, site: number): number => {
  if (recent[site * 2] !== caller + 1) {
    recent[site * 2 + 1] = lookUp(caller, site);
    recent[site * 2] = caller + 1;
  }
  return recent[site * 2 + 1];
};

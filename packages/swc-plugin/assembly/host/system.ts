/** The little that a plugin sees of the machine: files under the working directory, chosen variables, and stderr. */
import { Writer } from '../cbor/writer';
import {
  environ_get,
  environ_sizes_get,
  fd_close,
  fd_prestat_dir_name,
  fd_prestat_get,
  fd_read,
  fd_readdir,
  fd_write,
  path_open,
} from './wasi_snapshot_preview1';

const STDERR = 2;
const FIRST_PREOPENED = 3;
const FOLLOW_LINKS = 1;
const RIGHT_TO_READ = 2;
const RIGHT_TO_LIST = 1 << 14;
const ENTRY_HEADER_BYTES = 24;
const NO_SUCH_FILE = 44;
const CHUNK_BYTES = 8192;

/** Room for one address and length, and for a call's results. */
const VECTOR = memory.data(8, 4);
const RESULT = memory.data(8, 4);

export function printLine(text: string): void {
  const bytes = String.UTF8.encode(`${text}\n`);
  for (let done = 0; done < bytes.byteLength; done += load<i32>(RESULT)) {
    store<usize>(VECTOR, changetype<usize>(bytes) + done);
    store<i32>(VECTOR, bytes.byteLength - done, 4);
    if (fd_write(STDERR, VECTOR, 1, RESULT) !== 0 || load<i32>(RESULT) === 0) return;
  }
}

/** The variables that `jsc.experimental.pluginEnvVars` names. */
export function readEnvironment(): Map<string, string> {
  const variables = new Map<string, string>();
  if (environ_sizes_get(RESULT, RESULT + 4) !== 0) return variables;
  const count = load<u32>(RESULT) as usize;
  const bytes = load<u32>(RESULT, 4) as usize;
  const pointers = heap.alloc(count * 4);
  const buffer = heap.alloc(bytes);
  if (count === 0 || environ_get(pointers, buffer) !== 0) return variables;
  for (let index: usize = 0; index < count; index++) {
    const start = load<usize>(pointers + index * 4);
    const entry = String.UTF8.decodeUnsafe(start, buffer + bytes - start, true);
    const equals = entry.indexOf('=');
    variables.set(entry.slice(0, equals), entry.slice(equals + 1));
  }
  return variables;
}

export class FileContent {
  bytes: Writer = new Writer();
  /** Why it could not be read to its end, if it could not. */
  problem: string = '';
}

/** Reads a file by its path from the working directory. Returns `null` if there is none. */
export function readFile(path: string, maxMiB: i32): FileContent | null {
  const errno = open(path, RIGHT_TO_READ);
  if (errno === NO_SUCH_FILE) return null;
  const content = new FileContent();
  if (errno !== 0) {
    content.problem = 'SWC does not let a plugin open it';
    return content;
  }
  const fd = load<i32>(RESULT);
  content.problem = readInto(content.bytes, fd, maxMiB);
  fd_close(fd);
  return content;
}

export function exists(path: string): bool {
  if (open(path, RIGHT_TO_READ) !== 0) return false;
  fd_close(load<i32>(RESULT));
  return true;
}

/** The names in a folder, as far as one chunk holds them. */
export function listFolder(path: string): string[] {
  const names: string[] = [];
  if (open(path, RIGHT_TO_LIST) !== 0) return names;
  const fd = load<i32>(RESULT);
  const chunk = heap.alloc(CHUNK_BYTES);
  const end = fd_readdir(fd, chunk, CHUNK_BYTES, 0, RESULT) === 0 ? chunk + load<u32>(RESULT) : chunk;
  for (let name = chunk + ENTRY_HEADER_BYTES; name <= end; ) {
    const length = load<u32>(name - 8);
    if (name + length <= end) names.push(String.UTF8.decodeUnsafe(name, length));
    name += length + ENTRY_HEADER_BYTES;
  }
  fd_close(fd);
  return names;
}

/** Returns an errno, and leaves the descriptor in `RESULT`. */
function open(path: string, rights: u64): i32 {
  const folder = workingFolder();
  if (folder < 0) return NO_SUCH_FILE;
  const name = String.UTF8.encode(path);
  return path_open(folder, FOLLOW_LINKS, changetype<usize>(name), name.byteLength, 0, rights, 0, 0, RESULT);
}

function readInto(bytes: Writer, fd: i32, maxMiB: i32): string {
  const chunk = heap.alloc(CHUNK_BYTES);
  store<usize>(VECTOR, chunk);
  store<i32>(VECTOR, CHUNK_BYTES, 4);
  while (bytes.length <= (maxMiB as usize) << 20) {
    if (fd_read(fd, VECTOR, 1, RESULT) !== 0) return 'it is not a file';
    if (load<u32>(RESULT) === 0) return '';
    bytes.copy(chunk, chunk + load<u32>(RESULT));
  }
  return `it is larger than ${maxMiB} MiB`;
}

/** SWC opens the working directory for a plugin, as `/cwd`. Returns its descriptor, or -1. */
function workingFolder(): i32 {
  for (let fd = FIRST_PREOPENED; fd_prestat_get(fd, RESULT) === 0; fd++) {
    const length = load<u32>(RESULT, 4);
    const name = heap.alloc(length + 1);
    if (fd_prestat_dir_name(fd, name, length) === 0 && String.UTF8.decodeUnsafe(name, length, true).endsWith('cwd')) {
      return fd;
    }
  }
  return -1;
}

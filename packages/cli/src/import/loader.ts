/** Gives checked calls to an import of the store, with the runs, sites and paths that they need. */
import { type FunctionId, functionKey } from '@kronicler/query';
import type { beginImport } from '@kronicler/store/import';
import {
  PATH_RECURSIVE,
  PATH_TRUNCATED,
  ROW_ERROR,
  ROW_RETURNED_PROMISE,
  ROW_UNFINISHED,
} from '@kronicler/store/writing';
import { type CallRecord, splitCallers, UNKNOWN_CALLERS } from '../call-record.ts';

type Batch = ReturnType<typeof beginImport>;
type RunWriter = ReturnType<Batch['addRun']>;

const MAX_CALLERS = 1024;

/** Returns the value at `key`, making it first if need be. */
function held<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

class ThreadLoader {
  readonly #writer: RunWriter;
  readonly #sites = new Map<string, number>();
  readonly #paths = new Map<string, number>();
  /** By a row's own words, which spares reading its callers again. */
  readonly #pathsOfRows = new Map<string, number>();

  constructor(writer: RunWriter) {
    this.#writer = writer;
  }

  /** A caller is met before its own row, so its line is unknown. Readers merge the two sites by file and name. */
  #site({ file, name }: FunctionId, line = 0, marked = false): number {
    return held(this.#sites, `${line > 0 || marked} ${functionKey({ file, name })}`, () =>
      this.#writer.addSite({ file, name, line, marked }),
    );
  }

  #path(parent: number, site: number, flags: number): number {
    return held(this.#paths, `${parent} ${site} ${flags}`, () => this.#writer.addPath(parent, site, flags));
  }

  #pathOf(call: CallRecord): number {
    const callers = splitCallers(call.callers, call.file);
    if (callers.length > MAX_CALLERS) throw new RangeError(`it has more than ${MAX_CALLERS} callers.`);
    let flags = callers.length > 0 && functionKey(callers[0]) === functionKey(UNKNOWN_CALLERS) ? PATH_TRUNCATED : 0;
    let parent = 0;
    const above = new Set<number>();
    for (const caller of callers.slice(flags ? 1 : 0)) {
      const site = this.#site(caller);
      parent = this.#path(parent, site, flags | (above.has(site) ? PATH_RECURSIVE : 0));
      above.add(site);
      flags = 0;
    }
    return this.#path(parent, this.#site(call, call.line, call.marked), flags | (call.recursive ? PATH_RECURSIVE : 0));
  }

  add(call: CallRecord): void {
    const { startNs, durationNs, selfNs, busyNs, id, parentId, weight, details } = call;
    const key = `${call.recursive}${call.name.length}:${functionKey(call)}${call.callers}`;
    const path = held(this.#pathsOfRows, key, () => this.#pathOf(call));
    const flags =
      (call.error ? ROW_ERROR : 0) |
      (call.returnedPromise ? ROW_RETURNED_PROMISE : 0) |
      (call.unfinished ? ROW_UNFINISHED : 0);
    this.#writer.addRow({ path, startNs, durationNs, selfNs, busyNs, flags, id, parentId, weight, details });
  }
}

/** The returned function throws a `RangeError` for a call that is past a limit. */
export function createLoader(batch: Batch): (call: CallRecord) => void {
  const threads = new Map<string, ThreadLoader>();
  return (call) => {
    const { run: id, service, release, host, pid, thread: threadId, startNs: startedNs } = call;
    const key = [id, threadId, service, release, host].join('\0');
    held(
      threads,
      key,
      () => new ThreadLoader(batch.addRun({ id, service, release, host, pid, threadId, startedNs })),
    ).add(call);
  };
}

/** Gives checked calls to an import of the store, with the runs, sites and paths that they need. */
import { type FunctionId, functionKey } from '@kronicler/query';
import { isPlausible } from '@kronicler/query/statistics';
import { PATH_RECURSIVE, PATH_TRUNCATED, ROW_ERROR, ROW_RETURNED_PROMISE, ROW_UNFINISHED } from '@kronicler/store/rows';
import type { Import, ImportedRun } from '@kronicler/store/writing';
import { earlier, epochNow } from '@kronicler/text/time';
import { type CallRecord, splitCallers, UNKNOWN_CALLERS } from '../../call-record.ts';
import { MAX_TEXT } from '../check/check-row.ts';
import { NameBudget } from '../memory.ts';

const MAX_CALLERS = 1024;
/** What a run's writer and its maps weigh, in entries of a map. */
const RUN_ENTRIES = 20;
const MAX_WAITING_CALLS = 1000;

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
  readonly #writer: ImportedRun;
  readonly #memory: NameBudget;
  readonly #sites = new Map<string, number>();
  readonly #paths = new Map<string, number>();
  /** By a row's own words, which spares reading its callers again. */
  readonly #pathsOfRows = new Map<string, number>();

  constructor(writer: ImportedRun, memory: NameBudget) {
    this.#memory = memory;
    this.#writer = writer;
  }

  /** A caller is met before its own row, so its line is unknown. Readers merge the two sites by file and name. */
  #site({ file, name }: FunctionId, line = 0, marked = false): number {
    return held(this.#sites, `${line > 0 || marked} ${functionKey({ file, name })}`, () => {
      if (Math.max(file.length, name.length) > MAX_TEXT) {
        throw new RangeError(`a caller's name is longer than ${MAX_TEXT} characters.`);
      }
      this.#memory.spend(file + name, 2);
      return this.#writer.addSite({ file, name, line, marked });
    });
  }

  #path(parent: number, site: number, flags: number): number {
    return held(this.#paths, `${parent} ${site} ${flags}`, () => {
      this.#memory.spend('');
      return this.#writer.addPath(parent, site, flags);
    });
  }

  #pathOf(call: CallRecord): number {
    this.#memory.spend(call.callers);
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

export class Loader {
  readonly #batch: Import;
  readonly #memory = new NameBudget();
  readonly #threads = new Map<string, ThreadLoader>();
  /** Runs are ordered by their first call, so those with an implausible start wait for one that can stand for it. */
  readonly #waiting = new Map<string, CallRecord[]>();
  #waitingCalls = 0;

  constructor(batch: Import) {
    this.#batch = batch;
  }

  /** Throws a `RangeError` for a call that is past a limit. */
  add(call: CallRecord): void {
    const key = [call.run, call.thread, call.service, call.release, call.host].join('\0');
    let thread = this.#threads.get(key);
    if (!thread && this.#mustWait(call)) {
      held(this.#waiting, key, () => []).push(call);
      return;
    }
    thread ??= this.#begin(key, call);
    thread.add(call);
  }

  finish(): void {
    for (const [key, [first]] of this.#waiting) this.#begin(key, first);
  }

  #mustWait({ startNs, callers, details }: CallRecord): boolean {
    if (isPlausible(Number(startNs / 1_000_000n), Date.now())) return false;
    // A large call counts as many.
    this.#waitingCalls += 1 + (callers.length + JSON.stringify(details ?? '').length) / MAX_TEXT;
    return this.#waitingCalls <= MAX_WAITING_CALLS;
  }

  #begin(key: string, { run: id, service, release, host, pid, thread: threadId, startNs }: CallRecord): ThreadLoader {
    this.#memory.spend(key, RUN_ENTRIES);
    // A run that began in the future would be the last for ever.
    const startedNs = earlier(startNs, epochNow());
    const writer = this.#batch.addRun({ id, service, release, host, pid, threadId, startedNs });
    const thread = new ThreadLoader(writer, this.#memory);
    this.#threads.set(key, thread);
    for (const call of this.#waiting.get(key) ?? []) thread.add(call);
    this.#waiting.delete(key);
    return thread;
  }
}

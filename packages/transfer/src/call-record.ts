/** One call as it stands in a file: what `kr export` and `kr fetch --json` write, and what `kr import` reads. */
import type { FunctionId, RowDetails } from '@kronicler/query';

export interface CallRecord {
  name: string;
  file: string;
  line: number;
  startNs: bigint;
  durationNs: number;
  selfNs: number;
  busyNs: number;
  error: boolean;
  /** How many calls the row stands for. Above 1, its function was being sampled. */
  weight: number;
  returnedPromise: boolean;
  unfinished: boolean;
  marked: boolean;
  /** Made within another call of its function, whose total holds its time already. */
  recursive: boolean;
  /** See `joinCallers`. */
  callers: string;
  details?: RowDetails;
  /** Within the run and thread. 0 is none. */
  id: number;
  parentId: number;
  service: string;
  release: string;
  host: string;
  run: string;
  pid: number;
  thread: number;
}

/** Stands first among the callers of a call that was made past the bound on paths. */
export const UNKNOWN_CALLERS: FunctionId = { file: '', name: '(unknown callers)' };

const escaped = (text: string): string => text.replace(/[\\>#]/g, '\\$&');
const unescaped = (text: string): string => text.replace(/\\(.)/gs, '$1');

/** Outermost first, as in `src/app.ts#main > load`. A caller in the callee's own `file` goes by its name alone. */
export function joinCallers(callers: readonly FunctionId[], file: string): string {
  return callers
    .map((caller) => (caller.file === file ? '' : `${escaped(caller.file)}#`) + escaped(caller.name))
    .join(' > ');
}

export function splitCallers(text: string, file: string): FunctionId[] {
  if (text === '') return [];
  return text.split(' > ').map((caller) => {
    const [, ownFile, name = caller] = /^((?:\\.|[^\\#])*)#(.*)$/s.exec(caller) ?? [];
    return { file: ownFile === undefined ? file : unescaped(ownFile), name: unescaped(name) };
  });
}

/** The columns of the tables that `kr export` writes. */
import type { CallRecord } from '../call-record.ts';

/**
 * `small` is a whole number below 2^31, `whole` one of any size, and `real` any number. `time` is epoch nanoseconds as a
 * `bigint`, and `json` an optional object.
 */
export type FieldKind = 'text' | 'small' | 'whole' | 'real' | 'switch' | 'time' | 'json';
export type Fields = Record<string, FieldKind>;

export interface RecordTable {
  fields: Fields;
  batches: AsyncIterable<readonly object[]> | Iterable<readonly object[]>;
}

export type Values = Record<string, unknown>;

/** The last is never empty, so that a line which was cut short shows by its missing cells. */
export const CALL_FIELDS: Record<keyof CallRecord, FieldKind> = {
  name: 'text',
  file: 'text',
  line: 'small',
  startNs: 'time',
  durationNs: 'whole',
  selfNs: 'whole',
  busyNs: 'whole',
  error: 'switch',
  weight: 'small',
  returnedPromise: 'switch',
  unfinished: 'switch',
  marked: 'switch',
  recursive: 'switch',
  callers: 'text',
  details: 'json',
  id: 'small',
  parentId: 'small',
  service: 'text',
  release: 'text',
  host: 'text',
  run: 'text',
  pid: 'small',
  thread: 'small',
};

export const FUNCTION_FIELDS: Fields = {
  name: 'text',
  file: 'text',
  line: 'small',
  calls: 'whole',
  errors: 'whole',
  sampled: 'switch',
  totalNs: 'real',
  selfNs: 'real',
  busyNs: 'real',
  meanNs: 'real',
  stdDevNs: 'real',
  stdErrNs: 'real',
  minNs: 'real',
  p50Ns: 'real',
  p90Ns: 'real',
  p95Ns: 'real',
  p99Ns: 'real',
  p999Ns: 'real',
  maxNs: 'real',
  timedCalls: 'whole',
  returnedPromises: 'whole',
  unfinished: 'whole',
  cpu: 'json',
  heap: 'json',
  gc: 'json',
};

/** Remembers what `encode` made of each text. Names and labels repeat on nearly every row. */
export function remembering(encode: (text: string) => string): (text: string) => string {
  const MAX_REMEMBERED = 20_000;
  const known = new Map<string, string>();
  return (text) => {
    let encoded = known.get(text);
    if (encoded === undefined) {
      if (known.size >= MAX_REMEMBERED) known.clear();
      encoded = encode(text);
      known.set(text, encoded);
    }
    return encoded;
  };
}

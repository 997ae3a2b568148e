/** Which of our columns a file's column is, however its title is spelled. */
import type { CallRecord } from '../call-record.ts';
import { CALL_FIELDS } from '../export/fields.ts';
import { BadInput } from './bad-input.ts';

export type ColumnName = keyof CallRecord | 'start';

const bare = (title: string): string => title.toLowerCase().replace(/[^\p{L}\d]/gu, '');

const COLUMNS = new Map<string, ColumnName>([
  ...(Object.keys(CALL_FIELDS) as ColumnName[]).map((name) => [bare(name), name] as const),
  ['start', 'start'],
  ['starttime', 'start'],
  ['function', 'name'],
  ['functionname', 'name'],
]);

/** `Duration (ns)`, `duration_ns` and `DURATIONNS` are all `durationNs`. */
export function columnOf(title: string): ColumnName | undefined {
  return COLUMNS.get(bare(title));
}

export function refuseAggregates(titles: readonly string[]): void {
  if (titles.some((title) => bare(title) === 'meanns')) {
    throw new BadInput('', 'it holds totals by function, not rows. Only an export of single calls can be imported.');
  }
}

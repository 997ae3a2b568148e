/** Gathers failed calls whose messages differ only in numbers and ids. */
import type { ErrorGroup, Row } from './answers.ts';
import { functionKey } from './filter.ts';

const MAX_GROUPS = 10_000;
/** A UUID, or a long word of letters and digits that has some of each. */
const ID = /\b(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|0x[0-9a-f]+|[0-9a-f]{8,}|[0-9a-z]{16,})\b/gi;

export function normaliseMessage(message: string): string {
  return message
    .replace(ID, (word) => (/\d/.test(word) && /\D/.test(word) ? '<id>' : word))
    .replace(/\d+(?:\.\d+)*/g, '<n>');
}

/** Adds a row, if it has the details of an error. */
export function addToErrorGroups(groups: Map<string, ErrorGroup>, row: Row): void {
  if (!row.details?.error) return;
  const { name, file, line, startNs } = row;
  const { type } = row.details.error;
  const message = normaliseMessage(row.details.error.message);
  const key = JSON.stringify([functionKey(row), type, message]);
  const group = groups.get(key);
  if (group) {
    group.count += row.weight;
    if (startNs < group.firstNs) group.firstNs = startNs;
    if (startNs >= group.lastNs) Object.assign(group, { line, lastNs: startNs, example: row });
  } else if (groups.size < MAX_GROUPS) {
    groups.set(key, {
      name,
      file,
      line,
      type,
      message,
      count: row.weight,
      firstNs: startNs,
      lastNs: startNs,
      example: row,
    });
  }
}

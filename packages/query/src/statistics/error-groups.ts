/** Gathers failed calls whose messages differ only in numbers and ids. */
import type { ErrorGroup, Row } from '../answers.ts';
import { functionKey } from '../filter.ts';

const MAX_GROUPS = 10_000;
/** A UUID, or a long word of letters and digits that has some of each. */
const ID = /\b(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|0x[0-9a-f]+|[0-9a-f]{8,}|[0-9a-z]{16,})\b/gi;

export function normaliseMessage(message: string): string {
  return message
    .replace(ID, (word) => (/\d/.test(word) && /\D/.test(word) ? '<id>' : word))
    .replace(/\d+(?:\.\d+)*/g, '<n>');
}

/** A row that has the details of an error, and what its group is known by. */
interface Failure {
  key: string;
  type: string;
  message: string;
  row: Row;
}

function* failuresIn(rows: Iterable<Row>): Generator<Failure> {
  for (const row of rows) {
    if (!row.details?.error) continue;
    const { type } = row.details.error;
    const message = normaliseMessage(row.details.error.message);
    yield { key: JSON.stringify([functionKey(row), type, message]), type, message, row };
  }
}

/** Room is kept for the `reserved` keys, and the rest of it goes to the groups that come first. */
function gather(rows: Iterable<Row>, reserved: Set<string>): { groups: ErrorGroup[]; ungrouped: number } {
  const groups = new Map<string, ErrorGroup>();
  let room = MAX_GROUPS - reserved.size;
  let ungrouped = 0;
  for (const { key, type, message, row } of failuresIn(rows)) {
    const { name, file, line, startNs, weight } = row;
    const group = groups.get(key);
    if (group) {
      group.count += weight;
      if (startNs < group.firstNs) group.firstNs = startNs;
      if (startNs >= group.lastNs) Object.assign(group, { line, lastNs: startNs, example: row });
    } else if (reserved.has(key) || room-- > 0) {
      groups.set(key, {
        name,
        file,
        line,
        type,
        message,
        count: weight,
        firstNs: startNs,
        lastNs: startNs,
        example: row,
      });
    } else ungrouped += weight;
  }
  return { groups: [...groups.values()], ungrouped };
}

/** The Misra-Gries summary: in bounded memory, it misses no group that has over a 10,000th of the errors. */
function commonKeys(rows: Iterable<Row>): Set<string> {
  const counts = new Map<string, number>();
  const thin = (): void => {
    const least =
      Float64Array.from(counts.values())
        .sort()
        .at(-MAX_GROUPS - 1) ?? 0;
    for (const [key, count] of counts) {
      if (count > least) counts.set(key, count - least);
      else counts.delete(key);
    }
  };
  for (const { key, row } of failuresIn(rows)) {
    counts.set(key, (counts.get(key) ?? 0) + row.weight);
    if (counts.size === 2 * MAX_GROUPS) thin();
  }
  thin();
  return new Set(counts.keys());
}

/** `ungrouped` counts the errors of the groups that are past the limit. If there are any, the rows are read again. */
export function groupErrors(rows: () => Iterable<Row>): { groups: ErrorGroup[]; ungrouped: number } {
  const first = gather(rows(), new Set());
  return first.ungrouped === 0 ? first : gather(rows(), commonKeys(rows()));
}

/** The only ways in which a value enters a query. Text goes in as hexadecimal, so none of it can be read as SQL. */

export function text(value: string): string {
  return value === '' ? "''" : `unhex('${Buffer.from(value).toString('hex')}')`;
}

/** Throws unless it is a whole number. */
export function whole(value: number | bigint): string {
  return String(BigInt(value));
}

export function among(column: string, values: Iterable<number | bigint>): string {
  const list = Array.from(values, whole);
  return list.length === 0 ? '0' : `${column} IN (${list.join(',')})`;
}

type Condition = string | false | undefined;

function joined(conditions: Condition[], operator: string, whenNone: string): string {
  const given = conditions.filter(Boolean);
  return given.length === 0 ? whenNone : `(${given.join(` ${operator} `)})`;
}

export const all = (...conditions: Condition[]): string => joined(conditions, 'AND', '1');
export const any = (...conditions: Condition[]): string => joined(conditions, 'OR', '0');

/** `from` is inclusive and `to` is not. Either may be infinite. */
export function between(column: string, from: number | bigint, to: number | bigint): string {
  return all(from !== -Infinity && `${column} >= ${whole(from)}`, to !== Infinity && `${column} < ${whole(to)}`);
}

/** Lists short enough for the 256 KiB that a server allows a query by default. */
export function inBatches<T>(values: Iterable<T>, size = 5000): T[][] {
  const list = [...values];
  return Array.from({ length: Math.ceil(list.length / size) }, (_, at) => list.slice(at * size, (at + 1) * size));
}

/**
 * Calls of 1,000 functions over 30 days, as a formula of the row's number. It uses only arithmetic that JavaScript and
 * SQL do alike, so the store and DuckDB are given the very same rows.
 */
import { createWriter } from '@kronicler/store/writing';

export const FUNCTIONS = 1000;
export const DAY_NS = 86_400e9;
export const FIRST_NS = BigInt(Date.UTC(2026, 8, 1)) * 1_000_000n;
export const nameOf = (number) => `Service.method${number}`;

const SALTS = { function: 0x1234567, duration: 0x7654321, start: 0x5bd1e99 };

function hash(row, salt) {
  const first = Math.imul(row ^ salt, 0x21f0aaad) >>> 0;
  const second = Math.imul(first ^ (first >>> 15), 0x735a2d97) >>> 0;
  return (second ^ (second >>> 15)) >>> 0;
}

function hashSql(salt) {
  const first = `((xor(i, ${salt}) * ${0x21f0aaad}) % 4294967296)`;
  const second = `((xor(${first}, ${first} >> 15) * ${0x735a2d97}) % 4294967296)`;
  return `xor(${second}, ${second} >> 15)`;
}

const stepNs = (count) => Math.floor((30 * DAY_NS) / count);

/** Medians run from 1 µs to 1 ms, and durations are log-logistic about them: p99 is ten times p50. */
export function writeMonth(dir, count, functions = FUNCTIONS) {
  const run = { id: 'month', service: 'shop', release: '1', host: 'h', pid: 1, threadId: 0, startedNs: FIRST_NS };
  const writer = createWriter({ dir, run, retention: { maxRawBytes: 2 ** 40 } });
  for (let number = 0; number < functions; number++) {
    writer.addPath(
      0,
      writer.addSite({ file: `src/module${number % 40}.ts`, name: nameOf(number), line: 1, marked: false }),
      0,
    );
  }
  const { rows } = writer;
  const step = stepNs(count);
  for (let i = 0; i < count; i++) {
    const number = hash(i, SALTS.function) % functions;
    const luck = hash(i, SALTS.duration) + 0.5;
    const row = rows.count++;
    rows.path[row] = number + 1;
    rows.id[row] = i + 1;
    rows.startNs[row] = i * step + (hash(i, SALTS.start) % step);
    rows.durationNs[row] = Math.floor((1000 + number * number) * Math.sqrt(luck / (2 ** 32 - luck)));
    rows.selfNs[row] = rows.busyNs[row] = rows.durationNs[row];
    if (rows.count === rows.path.length || i === count - 1) writer.flush(FIRST_NS, 0);
  }
  writer.close();
}

/** Functions are small integers here, which is the fastest that DuckDB can have them. */
export function monthSql(count) {
  const step = stepNs(count);
  return `CREATE TABLE calls AS
    SELECT fn::SMALLINT AS fn, start_ns, floor((1000 + fn * fn) * sqrt(luck / (4294967296 - luck)))::BIGINT AS duration_ns
    FROM (SELECT ${hashSql(SALTS.function)} % ${FUNCTIONS} AS fn, ${hashSql(SALTS.duration)}::DOUBLE + 0.5 AS luck,
                 ${FIRST_NS} + i * ${step} + ${hashSql(SALTS.start)} % ${step} AS start_ns
          FROM range(${count}) AS numbers(i))`;
}

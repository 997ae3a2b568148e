import type { Notices } from '@kronicler/query';
import { NEVER_MS } from '../clickhouse/progress.ts';
import { from, noNotices, overlapping, type Selection } from './selection.ts';

interface Summary {
  streams: bigint;
  coarse: number;
  rows_lost: bigint;
  calls_lost: bigint;
  rowless_ms: bigint;
  rows_from_ms: bigint;
}

/** `oldestMinute` gives that of the oldest row on the server, whose own retention may have taken earlier ones. */
export async function noticesFor(selection: Selection, oldestMinute: () => Promise<number>): Promise<Notices> {
  const [fromMs, toMs] = selection.outer;
  const [summary] = await selection.connection.select<Summary>(
    `SELECT count() AS streams, max(coarse_clock) AS coarse, sum(lost_rows) AS rows_lost, sum(lost_calls) AS calls_lost,
       max(if(sent_rows < summed_rows, last_ms, expired_ms)) AS rowless_ms,
       min(if(sent_rows > lost_rows, first_ms, toInt64(${-NEVER_MS}))) AS rows_from_ms
     ${from(selection, 'streams', overlapping(selection))}`,
  );
  const notices = noNotices();
  if (!summary?.streams) return notices;
  notices.coarseClock = summary.coarse === 1;
  let rowlessMs = Number(summary.rowless_ms);
  // A tally can come a little before a stream's first row.
  const oldestMs = Math.min(await oldestMinute(), Math.ceil(Date.now() / 60_000)) * 60_000;
  if (Number(summary.rows_from_ms) < oldestMs - 3_600_000) rowlessMs = Math.max(rowlessMs, oldestMs - 1);
  const isRowless = rowlessMs !== NEVER_MS && rowlessMs >= fromMs;
  if (isRowless) notices.rowsExpiredBeforeNs = BigInt(Math.min(rowlessMs + 1, toMs)) * 1_000_000n;
  const lost = { rows: isRowless ? Number(summary.rows_lost) : 0, calls: Number(summary.calls_lost) };
  if (lost.rows + lost.calls > 0) notices.lost = lost;
  return notices;
}

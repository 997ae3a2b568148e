import { leavesOf } from '@kronicler/store/reading';
import type { RunSummary, Runs } from '../answers.ts';
import { byStart } from '../statistics/strays.ts';
import type { Scope } from './scope.ts';

export function listRuns(scope: Scope): Runs {
  const found = new Map<string, { summary: RunSummary; threads: Set<number>; minMs: number; maxMs: number }>();
  for (const segment of scope.segments) {
    const { blocks, roots, stalls } = segment.catalog;
    const stuck = [...stalls.values()].map(({ stream, startNs }) => {
      const ms = Number(startNs / 1_000_000n);
      return { stream, rows: 0, minMs: ms, maxMs: ms };
    });
    for (const { stream, rows, minMs, maxMs } of [...(segment.hasRows ? blocks : leavesOf(roots.values())), ...stuck]) {
      const { run } = segment.stream(stream);
      if (!scope.hasRun(run)) continue;
      let entry = found.get(run.id);
      if (!entry) {
        const { threadId: _, ...labels } = run;
        const summary = { ...labels, threads: 0, firstNs: 0n, lastNs: 0n, timedCalls: 0 };
        entry = { summary, threads: new Set(), minMs, maxMs };
        found.set(run.id, entry);
      }
      entry.threads.add(run.threadId);
      entry.summary.timedCalls += rows;
      entry.minMs = Math.min(entry.minMs, minMs);
      entry.maxMs = Math.max(entry.maxMs, maxMs);
    }
  }
  const runs = [...found.values()]
    .filter((entry) => scope.overlaps(entry))
    .map(({ summary, threads, minMs, maxMs }) =>
      Object.assign(summary, {
        threads: threads.size,
        firstNs: BigInt(minMs) * 1_000_000n,
        lastNs: BigInt(maxMs + 1) * 1_000_000n,
      }),
    );
  return { runs: runs.sort(byStart(Date.now())), notices: scope.notices() };
}

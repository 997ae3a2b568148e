import type { StallReport, Stalls } from '../answers.ts';
import type { Scope } from './scope.ts';

const LOST_SITE = { name: '(unknown)', file: '', line: 0 };

export function listStalls(scope: Scope): Stalls {
  const { sinceNs, untilNs, errorsOnly, minDurationNs = 0 } = scope.filter;
  /** A stall that outlasts a segment is reported in the next too. */
  const longest = new Map<string, StallReport>();
  for (const segment of errorsOnly ? [] : scope.segments) {
    for (const { stream, number, startNs, heldNs, stack } of segment.catalog.stalls.values()) {
      const { id, run } = segment.stream(stream);
      const key = `${id} ${number}`;
      if (!scope.hasRun(run) || heldNs < (longest.get(key)?.heldNs ?? 0)) continue;
      const { sites } = segment.dictionary();
      const calls = stack.map(({ site, id, elapsedNs }) => {
        const { name, file, line } = sites[site] ?? LOST_SITE;
        return elapsedNs < 0 ? { name, file, line, id } : { name, file, line, id, elapsedNs };
      });
      longest.set(key, { run, startNs, heldNs, stack: calls });
    }
  }
  const stalls = [...longest.values()].filter(
    ({ startNs, heldNs, stack }) =>
      heldNs >= minDurationNs &&
      (sinceNs === undefined || startNs >= sinceNs) &&
      (untilNs === undefined || startNs < untilNs) &&
      (!scope.selectsFunctions || stack.some(scope.selectsFunction)),
  );
  return { stalls: stalls.sort((a, b) => b.heldNs - a.heldNs), notices: scope.notices() };
}

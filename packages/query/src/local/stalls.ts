import type { StallHead } from '@kronicler/store/format';
import type { Segment } from '@kronicler/store/reading';
import type { StallReport, Stalls } from '../answers.ts';
import type { Scope } from './scope.ts';

const LOST_SITE = { name: '(unknown)', file: '', line: 0 };

/** A stall's stored stack, with the names of its functions. */
export function stackOf(segment: Segment, stack: StallHead['stack']): StallReport['stack'] {
  const { sites } = segment.dictionary();
  return stack.map(({ site, id, elapsedNs }) => {
    const { name, file, line } = sites[site] ?? LOST_SITE;
    return elapsedNs < 0 ? { name, file, line, id } : { name, file, line, id, elapsedNs };
  });
}

export function listStalls(scope: Scope): Stalls {
  const { sinceNs, untilNs, errorsOnly, minDurationNs = 0 } = scope.filter;
  /** A stall that outlasts a segment is reported in the next too. */
  const longest = new Map<string, StallReport>();
  let expiredStalls = 0;
  for (const segment of errorsOnly ? [] : scope.segments) {
    const isAskedFor = ({ stream, startNs }: StallHead): boolean =>
      scope.hasStream(segment, stream) && scope.containsMs(Number(startNs / 1_000_000n));
    const { catalog } = segment;
    if (catalog.expiredStalls > 0 && [...catalog.stalls.values()].some(isAskedFor))
      expiredStalls += catalog.expiredStalls;
    for (const { stream, number, startNs, heldNs, stack, omitted } of catalog.stalls.values()) {
      const { id, run } = segment.stream(stream);
      const key = `${id} ${number}`;
      if (!scope.hasRun(run) || heldNs < (longest.get(key)?.heldNs ?? 0)) continue;
      longest.set(key, { run, startNs, heldNs, stack: stackOf(segment, stack), ...(omitted > 0 && { omitted }) });
    }
  }
  const stalls = [...longest.values()].filter(
    ({ startNs, heldNs, stack }) =>
      heldNs >= minDurationNs &&
      (sinceNs === undefined || startNs >= sinceNs) &&
      (untilNs === undefined || startNs < untilNs) &&
      (!scope.selectsFunctions || stack.some(scope.selectsFunction)),
  );
  const notices = { ...scope.notices(), ...(expiredStalls > 0 && { expiredStalls }) };
  return { stalls: stalls.sort((a, b) => b.heldNs - a.heldNs), notices };
}

/** The lines of a waterfall. In a long one, short calls are folded and gathered, so that the slow ones stand out. */

interface Placed {
  depth: number;
  call: { durationNs: number; error?: boolean };
}

/** Both name steps by their index. */
export interface Choices {
  /** Folded where they began open, or open where they began folded. */
  flipped: readonly number[];
  /** The first of each gathering that was taken apart. */
  spread: readonly number[];
}

export type Line = { at: number; isFolded: boolean; gathered?: undefined } | { at: number; gathered: number[] };

const LONG_STEPS = 40;
const SHORT_SHARE = 0.02;
const LEAST_GATHERED = 3;

/** `steps` are depth first. A call that failed, or holds one that did, never counts as short. */
export function linesOf(steps: readonly Placed[], spanNs: number, { flipped, spread }: Choices): Line[] {
  /** By step: the index after the last step inside it. */
  const ends = new Array<number>(steps.length);
  const isShort = new Array<boolean>(steps.length);
  for (let at = steps.length - 1; at >= 0; at--) {
    const { depth, call } = steps[at];
    isShort[at] = steps.length > LONG_STEPS && at > 0 && !call.error && call.durationNs < spanNs * SHORT_SHARE;
    for (ends[at] = at + 1; steps[ends[at]]?.depth > depth; ends[at] = ends[ends[at]])
      isShort[at] &&= isShort[ends[at]];
  }

  const lines: Line[] = [];
  const apart = new Set<number>();
  for (let at = 0; at < steps.length; ) {
    const gathered: number[] = [];
    let next = at;
    for (; !apart.has(at) && isShort[next] && steps[next].depth === steps[at].depth; next = ends[next])
      gathered.push(next);
    if (gathered.length >= LEAST_GATHERED && !spread.includes(at)) {
      lines.push({ at, gathered });
      at = next;
      continue;
    }
    for (const each of gathered) apart.add(each);
    const isFolded = isShort[at] !== flipped.includes(at);
    lines.push({ at, isFolded });
    at = isFolded ? ends[at] : at + 1;
  }
  return lines;
}

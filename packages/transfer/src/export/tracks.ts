/** Which track of a trace a call goes on. The slices of one track must nest, and must have run on one thread. */
import { IDS_IN_RANGE } from '@kronicler/store/rows';
import type { CallRecord } from '../call-record.ts';

const MAX_STRETCHES = 4096;

/** The time that some consecutive callees of one caller took. */
interface Stretch {
  startNs: bigint;
  endNs: bigint;
  parentId: number;
}

export class Track {
  readonly tid: number;
  readonly name: string;
  /** In order and apart. Calls come as they ended, so a caller comes after its callees, and replaces them. */
  readonly #stretches: Stretch[] = [];

  constructor(tid: number, name: string) {
    this.tid = tid;
    this.name = name;
  }

  /** Takes the call, unless it could cross a slice that is there, as a stopwatch's timing may. */
  take({ startNs, durationNs, parentId }: CallRecord): boolean {
    const stretches = this.#stretches;
    const endNs = startNs + BigInt(durationNs);
    if (endNs < (stretches.at(-1)?.endNs ?? endNs)) return false;
    const at = stretches.findLastIndex((stretch) => stretch.startNs < startNs);
    const before: Stretch | undefined = stretches[at];
    if (before && before.endNs > startNs) return false;
    stretches.length = at + 1;
    if (before?.parentId === parentId) before.endNs = endNs;
    else stretches.push({ startNs, endNs, parentId });
    if (stretches.length > MAX_STRETCHES) {
      stretches[MAX_STRETCHES / 2].startNs = stretches[0].startNs;
      stretches.splice(0, MAX_STRETCHES / 2);
    }
    return true;
  }
}

/** The tracks of one run. */
export class Tracks {
  readonly #known = new Map<number, Track>();
  #pages = 0;

  of(call: CallRecord): Track {
    const { thread, host, pid } = call;
    if (host === 'browser' && pid === 0) return this.#ofPage(call);
    const track = this.#known.get(thread) ?? new Track(thread + 1, thread === 0 ? 'main' : `worker ${thread}`);
    this.#known.set(thread, track);
    return track;
  }

  /** Many pages share a run. A range of ids is one page's, and a call's caller is on the same page. */
  #ofPage({ id, parentId }: CallRecord): Track {
    const keys = [id, parentId || id].map((each) => -1 - Math.floor(each / IDS_IN_RANGE));
    const track =
      this.#known.get(keys[0]) ?? this.#known.get(keys[1]) ?? new Track(++this.#pages, `page ${this.#pages}`);
    for (const key of keys) if (!this.#known.has(key)) this.#known.set(key, track);
    return track;
  }
}

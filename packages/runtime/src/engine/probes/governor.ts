/**
 * Decides what share of a glob-selected site's calls is timed. It runs on the application thread, on timed calls
 * only, so it reacts before the ring can fill and needs no worker. docs/sampling.md gives the rules.
 */
import {
  COUNT_DUE,
  COUNT_FIELDS,
  COUNT_UNTIMED,
  HEAD,
  HOT_CALLS_PER_NS,
  MAX_SITES,
  SITE_COUNT,
} from '../../shared-memory/layout.ts';
import { now } from './clock.ts';
import { control, counts, surroundings } from './start-up.ts';

const TINY_NS = 10_000;
/** A window ends after this many timed calls, or this long. */
const WINDOW_ROWS = 256;
const WINDOW_NS = 100e6;
/** The period is at most the streak over this, so a run of any length has thousands of rows behind its figures. */
const STREAK_PER_PERIOD = 4096;
/** With this many sites timed at once, and at this rate between them, each one's streak grows that much faster. */
const CROWD = 16;
const CROWDED_RECORDS_PER_NS = 100_000 / 1e9;
/** Traffic comes in bursts. A pause between two costs this little of the streak, or such a site would never be sampled. */
const KEPT_IF_COLD = 15 / 16;
const ROWS_PER_NS = 500 / 1e9;
const MAX_PERIOD = 1024;
/** The long mean remembers about this many timed calls, so that one pause for garbage collection does not decide it. */
const MEMORY_ROWS = 8192;
/** The window's own mean counts no call as longer than this, for the same reason. */
const CLAMP_NS = 5 * TINY_NS;

const FIELDS = 11;
/** One call in this many is timed, on average. 0 and 1 both mean every call. */
const PERIOD = 0;
/** What this thread last set COUNT_DUE to, and how many untimed calls that allowed. */
const PLANNED_DUE = 1;
const PLANNED_GAP = 2;
const WINDOW_START = 3;
const ROWS = 4;
const CALLS = 5;
const SUM_NS = 6;
const CLAMPED_NS = 7;
/** Calls made while hot and tiny. */
const STREAK = 8;
const LONG_MEAN_NS = 9;
const WINDOW_HEAD = 10;
// Shared only so that V8 does not count its untouched megabytes towards the next full collection.
const state = new Float64Array(new SharedArrayBuffer(MAX_SITES * FIELDS * 8));

/** A generator of our own, since applications seed and mock `Math.random`. */
const seed = new Int32Array(new ArrayBuffer(4));
seed[0] = Number(BigInt.asIntN(32, surroundings.clock())) | 1;

function nextRandom(): number {
  let bits = seed[0];
  bits ^= bits << 13;
  bits ^= bits >>> 17;
  bits ^= bits << 5;
  seed[0] = bits;
  return bits >>> 8;
}

/** A call is about to be timed. Draws the gap to the next such call, and returns this one's weight. */
export const drawWeight = (site: number): number => {
  const at = site * FIELDS;
  if (state[at + PERIOD] <= 1 && state[at + PLANNED_GAP] === 0) return 1;

  let weight = (state[at + PLANNED_GAP] + 1) | 0;
  if (counts[site * COUNT_FIELDS + COUNT_DUE] !== state[at + PLANNED_DUE] && weight > 1) {
    // The flusher cut the gap short: the site went cold, and this call says nothing of those before it.
    weight = 1;
    state[at + PERIOD] = 1;
    state[at + CALLS] = 0;
  }
  const gap = nextRandom() % ((2 * state[at + PERIOD] - 1) | 0);
  const due = counts[site * COUNT_FIELDS + COUNT_UNTIMED] + gap;
  state[at + PLANNED_GAP] = gap;
  state[at + PLANNED_DUE] = due;
  counts[site * COUNT_FIELDS + COUNT_DUE] = due;
  return weight;
};

let suspended = false;

/** While it is suspended, every call is timed. */
export function suspendSampling(on: boolean): void {
  suspended = on;
  for (let site = 1; site <= control[SITE_COUNT]; site++) {
    state[site * FIELDS + PERIOD] = state[site * FIELDS + PLANNED_GAP] = counts[site * COUNT_FIELDS + COUNT_DUE] = 0;
  }
}

function closeWindow(at: number): void {
  const rows = state[at + ROWS];
  const elapsedNs = now[0] - state[at + WINDOW_START];
  const callsPerNs = state[at + CALLS] / elapsedNs;
  state[at + LONG_MEAN_NS] += (state[at + SUM_NS] - rows * state[at + LONG_MEAN_NS]) / MEMORY_ROWS;
  const tiny = state[at + LONG_MEAN_NS] < TINY_NS && state[at + CLAMPED_NS] < rows * TINY_NS;

  if (tiny && !suspended && callsPerNs >= HOT_CALLS_PER_NS) {
    const threadRecords = (control[HEAD] - state[at + WINDOW_HEAD]) | 0;
    const crowded = threadRecords > rows * CROWD && threadRecords > elapsedNs * CROWDED_RECORDS_PER_NS;
    state[at + STREAK] += state[at + CALLS] * (crowded ? CROWD : 1);
    const period = Math.min(state[at + STREAK] / STREAK_PER_PERIOD, callsPerNs / ROWS_PER_NS, MAX_PERIOD);
    state[at + PERIOD] = Math.max(1, Math.floor(period));
  } else {
    state[at + STREAK] = Math.min(state[at + STREAK], STREAK_PER_PERIOD * MAX_PERIOD) * (tiny ? KEPT_IF_COLD : 0.5);
    state[at + PERIOD] = 1;
  }
  state[at + WINDOW_START] = now[0];
  state[at + WINDOW_HEAD] = control[HEAD];
  state[at + ROWS] = state[at + CALLS] = state[at + SUM_NS] = state[at + CLAMPED_NS] = 0;
}

/** A timed call has just ended. `durationNs` is an integer, capped by the caller, so that it is not allocated. */
export const observe = (site: number, weight: number, durationNs: number): void => {
  const at = site * FIELDS;
  state[at + CALLS] += weight;
  state[at + SUM_NS] += durationNs;
  state[at + CLAMPED_NS] += Math.min(durationNs, CLAMP_NS);
  if (++state[at + ROWS] >= WINDOW_ROWS || now[0] - state[at + WINDOW_START] > WINDOW_NS) closeWindow(at);
};

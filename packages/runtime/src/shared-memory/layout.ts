/** The memory that one application thread shares with its flusher. Pages that are never touched cost nothing. */

export const MAX_SITES: number = 2 ** 17;
/** A site's file and name are cut to this many characters each. */
export const MAX_NAME_LENGTH = 1024;
/** Checkpoints stored with one call. */
export const MAX_MARKS = 256;
/** Distinct call paths with known callers. Each site has room for two more, without callers. */
export const MAX_PATHS: number = 2 ** 16;
export const MAX_PATHS_IN_RECURSION: number = 2 ** 12;
export const MAX_PATH_DEPTH = 128;
/** Captured calls on the stack at once. Node's default stack overflows at about a tenth of this. */
export const MAX_STACK_DEPTH: number = 2 ** 17;
const SITE_TEXT_BYTES = 2 ** 24;

/** How often the flusher writes. Death by a signal loses at most this, plus the time that one write takes. */
export const FLUSH_INTERVAL_MS = 150;
/** The governor samples only sites that are called more often than this. */
export const HOT_CALLS_PER_NS: number = 5000 / 1e9;

// Words of `control`. The two threads' words are a cache line apart.
/** Records written, modulo 2^32. Only the application thread changes it. */
export const HEAD = 0;
export const SITE_COUNT = 1;
export const PATH_COUNT = 2;
/** Records that are in the store, or counted as drops. A record stays in the ring until then. */
export const TAIL = 16;
/** Raised to wake the worker. */
export const BELL = 17;
/** Flush requests made. The worker answers each with a message. */
export const REQUESTED = 18;
/** The last request that the worker has served. */
export const SERVED = 19;
/** 1 while a flusher is reading the ring. */
export const LOCK = 20;
export const WORKER_STATE = 21;
export const WARNED = 22;
/** 1 while a collector takes the thread's calls, and the flusher stores none. */
export const DIVERTED = 23;

export const WORKER_STARTING = 0;
export const WORKER_RUNNING = 1;
export const WORKER_CLOSING = 2;
export const WORKER_GONE = 3;

// The ring. A record is 32 bytes: 8 words, or 4 doubles. 2^19 of them hold 100 ms at 5 million calls a second.
export const RECORD_BYTES = 32;
export const RING_RECORDS: number = 2 ** 19;
export const RING_MASK: number = RING_RECORDS - 1;
/** The flusher is woken when this many records wait. */
export const BATCH_RECORDS: number = 2 ** 15;
export const RECORD_START = 0; // double
export const RECORD_DURATION = 1; // double
export const RECORD_PATH = 4; // word: path << PATH_SHIFT | RECORD_EXTENDED | row flags
export const RECORD_ID = 5;
export const RECORD_PARENT_ID = 6;
export const RECORD_COVERED = 7; // word: duration less self time
export const PATH_SHIFT = 8;
/** The next record is an extension, with what an unsampled, synchronous call of under a second has no need of. */
export const RECORD_EXTENDED = 128;
export const EXTENSION_SELF = 0; // double
export const EXTENSION_BUSY = 1; // double
export const EXTENSION_WEIGHT = 4; // word
/** In the place of a path: the records that follow hold JSON, the details of the row after them. */
export const RECORD_DETAILS = 0;
export const DETAILS_BYTES = 6; // word

// The stack of running calls. A slot is 8 words, named by the index of its first. Slot 0 is no call.
export const SLOT_WORDS = 8;
/** The site, or `~path` once the path has been worked out. It is all that an untimed call writes. */
export const SLOT_PLACE = 0;
export const SLOT_ID = 1;
/** The next slot down that is linked, which is to say has the fields after SLOT_PLACE. */
export const SLOT_BELOW = 2;
export const SLOT_WEIGHT = 3;
/** Doubles, counted from half the slot's index. The start is negative if the clock was not read. */
export const SLOT_START = 2;
export const SLOT_COVERED = 3;
// Words of `tops`.
export const TOP = 0;
export const LINKED_TOP = 1;

// Doubles of `counts`, for each site. Site 0 keeps the thread's drops in the place of untimed calls.
export const COUNT_FIELDS = 2;
export const COUNT_UNTIMED = 0;
/** The next call is timed once COUNT_UNTIMED reaches this. The flusher lowers it when a site goes cold. */
export const COUNT_DUE = 1;
export const DROPPED = 0;

// Words of `paths`, for each path.
export const PATH_WORDS = 3;
export const PATH_PARENT = 0;
export const PATH_SITE = 1;
export const PATH_FLAGS = 2;

export interface SharedMemory {
  /** What the worker is sent. Deno takes seconds over large typed arrays, which it walks element by element. */
  buffers: SharedArrayBuffer[];
  control: Int32Array;
  /** One value: the epoch time of the clock's origin, as the last flush had it. */
  anchorNs: BigInt64Array;
  ringWords: Int32Array;
  ringDoubles: Float64Array;
  tops: Int32Array;
  stackWords: Int32Array;
  stackDoubles: Float64Array;
  counts: Float64Array;
  untimedErrors: Float64Array;
  /** How much of each site's untimed calls and errors is in the store, so that one flusher can follow another. */
  storedCalls: Float64Array;
  storedErrors: Float64Array;
  paths: Int32Array;
  /** Each site as JSON, `[file, name, line, flags]`, and the offset at which it ends. */
  siteText: Uint8Array;
  siteTextEnds: Int32Array;
}

/** Views of new buffers, or of those that another thread made. */
export function sharedMemory(buffers: SharedArrayBuffer[] = []): SharedMemory {
  let used = 0;
  const next = (bytes: number): SharedArrayBuffer => {
    buffers[used] ??= new SharedArrayBuffer(bytes);
    return buffers[used++];
  };
  const words = (length: number): Int32Array => new Int32Array(next(length * 4));
  const doubles = (length: number): Float64Array => new Float64Array(next(length * 8));
  const control = words(32);
  const ringWords = words(RING_RECORDS * 8);
  const stackWords = words(MAX_STACK_DEPTH * SLOT_WORDS);
  return {
    buffers,
    control,
    anchorNs: new BigInt64Array(next(8)),
    ringWords,
    ringDoubles: new Float64Array(ringWords.buffer),
    tops: words(16),
    stackWords,
    stackDoubles: new Float64Array(stackWords.buffer),
    counts: doubles(MAX_SITES * COUNT_FIELDS),
    untimedErrors: doubles(MAX_SITES),
    storedCalls: doubles(MAX_SITES),
    storedErrors: doubles(MAX_SITES),
    paths: words((MAX_PATHS + 2 * MAX_SITES) * PATH_WORDS),
    siteText: new Uint8Array(next(SITE_TEXT_BYTES)),
    siteTextEnds: words(MAX_SITES),
  };
}

/** The captures that a `Database` has been given, on their way to the store. */
import { clearTimeout, setTimeout } from 'node:timers';
import { describeError, warn } from '@kronicler/config/warning';
import { createDirectWriter, type StoreWriter } from '@kronicler/runtime/manual/direct-writer';

const FLUSH_INTERVAL_MS = 150;
/** The runtime's limit. Past it, further names share one, so that a name with an id in it cannot exhaust memory. */
const MAX_NAMES = 2 ** 17;
const OTHER_NAMES = '(other names)';
/** A start is kept as a double after the anchor, so it must be near enough to be exact. */
const MAX_OFFSET_NS = 2 ** 52;

/** What every copy of this module in the thread shares, however many a bundler made. */
interface Shared {
  open: Set<{ flush(): void; close(): void }>;
  /** Counts writes, so that a reader can tell at no cost that there has been one. */
  writes: number;
}

const SHARED = Symbol.for('kronicler.hand-captures.1');

function shared(): Shared {
  const holder = globalThis as { [SHARED]?: Shared };
  holder[SHARED] ??= { open: new Set(), writes: 0 };
  return holder[SHARED];
}

/** Writes what the thread's databases hold, and returns how many writes they have ever made. */
export function flushManualCaptures(except?: ManualCaptures): number {
  if (!(SHARED in globalThis)) return 0;
  const state = shared();
  if (state.open.size > 0) for (const captures of state.open) if (captures !== except) captures.flush();
  return state.writes;
}

let closesAtExit = false;

/** Storing a bigint here and reading its halves takes no allocation, where subtracting bigints takes two. */
const times = new BigInt64Array(2);
const halves = new Int32Array(times.buffer);
const HIGH = new Uint8Array(Uint16Array.of(1).buffer)[0];
const LOW = 1 - HIGH;

interface Name {
  path: number;
  /** Of its captures that are not yet written. */
  calls: number;
  totalNs: number;
}

export class ManualCaptures {
  readonly #dir: string;
  readonly #writer: StoreWriter | undefined;
  readonly #names = new Map<string, Name>();
  #unwritten: Name[] = [];
  #anchorNs = 0n;
  #anchorHigh = 0;
  #anchorLow = 0;
  #dueMs = 0;
  #timer: NodeJS.Timeout | undefined;
  #warned = false;

  constructor(dir: string) {
    this.#dir = dir;
    this.#writer = createDirectWriter(dir);
  }

  /** The times fit 64 bits, and are in order. */
  add(name: string, args: string[] | undefined, startNs: bigint, endNs: bigint): void {
    const writer = this.#writer;
    if (!writer) return;
    const { rows } = writer;
    times[0] = startNs;
    times[1] = endNs;
    const high = halves[HIGH];
    const low = halves[LOW] >>> 0;
    const durationNs = (halves[2 + HIGH] - high) * 2 ** 32 + ((halves[2 + LOW] >>> 0) - low);
    let offsetNs = (high - this.#anchorHigh) * 2 ** 32 + (low - this.#anchorLow);
    if (Math.abs(offsetNs) > MAX_OFFSET_NS) this.flush();
    if (rows.count === 0) {
      this.#begin(startNs, high, low);
      offsetNs = 0;
    }
    const known = this.#names.get(name) ?? this.#addName(writer, name);
    if (known.calls++ === 0) this.#unwritten.push(known);
    known.totalNs += durationNs;
    const row = rows.count++;
    rows.path[row] = known.path;
    rows.startNs[row] = offsetNs;
    rows.durationNs[row] = rows.selfNs[row] = rows.busyNs[row] = durationNs;
    rows.weight[row] = 1;
    if (args) writer.addDetails(row, { args });
    // A loop that never yields keeps the timer from firing. When captures come fast, the clock is read seldom.
    const isLate = (row < 1024 || row % 64 === 0) && Date.now() > this.#dueMs;
    if (isLate || rows.count === rows.path.length) this.flush();
  }

  unwritten(name: string): { calls: number; totalNs: number } | undefined {
    const known = this.#names.get(name);
    return known?.calls ? known : undefined;
  }

  flush(): void {
    if (!this.#writer?.rows.count) return;
    clearTimeout(this.#timer);
    for (const name of this.#unwritten) name.calls = name.totalNs = 0;
    this.#unwritten = [];
    this.#attempt(() => this.#writer?.flush(this.#anchorNs, 0));
  }

  close(): void {
    this.flush();
    if (shared().open.delete(this)) this.#attempt(() => this.#writer?.close());
  }

  #begin(anchorNs: bigint, high: number, low: number): void {
    this.#anchorNs = anchorNs;
    this.#anchorHigh = high;
    this.#anchorLow = low;
    this.#dueMs = Date.now() + FLUSH_INTERVAL_MS;
    this.#timer = setTimeout(() => this.flush(), FLUSH_INTERVAL_MS).unref();
    shared().open.add(this);
    if (closesAtExit) return;
    closesAtExit = true;
    process.on('exit', () => {
      for (const captures of shared().open) captures.close();
    });
  }

  #addName(writer: StoreWriter, given: string): Name {
    const name = this.#names.size < MAX_NAMES ? given : OTHER_NAMES;
    const known = this.#names.get(name);
    if (known) return known;
    const site = writer.addSite({ file: '', name, line: 0, marked: true });
    const added = { path: writer.addPath(0, site, 0), calls: 0, totalNs: 0 };
    this.#names.set(name, added);
    return added;
  }

  #attempt(write: () => void): void {
    shared().writes++;
    try {
      write();
    } catch (error) {
      if (!this.#warned)
        warn(`cannot write to ${this.#dir} (${describeError(error)}). Captures are dropped until it can.`);
      this.#warned = true;
    }
  }
}

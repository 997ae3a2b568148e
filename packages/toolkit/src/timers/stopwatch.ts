import { checkKeys } from '@kronicler/runtime/check-keys';
import { loadEngine } from '@kronicler/runtime/loading/engine-loader';
import { threadWide } from '@kronicler/runtime/loading/thread-wide';
import { monotonicNs } from '@kronicler/runtime/manual/monotonic';
import { checkName } from '@kronicler/runtime/manual/options';
import { checkPrecision, type FormatOptions, formatDuration, type Unit, unitNs } from '../format-duration.ts';
import { type StopwatchHistory, Timings } from './stopwatch-history.ts';

export interface StopwatchOptions {
  /** With a name, each stop is stored as a call of that name. */
  name?: string;
  /** Of every number that the stopwatch takes or gives, but `elapsedNs`. The default is `ms`. */
  unit?: Unit;
  /** Rounds those numbers to this many digits after the point. */
  precision?: number;
  /** What the stopwatch reads when it starts. */
  offset?: number;
}

export interface Lap {
  name: string;
  /** Since the lap before it, or the start. */
  duration: number;
  /** The stopwatch's reading. */
  at: number;
}

export type StopwatchState = 'ready' | 'running' | 'suspended' | 'stopped';

const MAX_LAPS = 100_000;
const MAX_NAMED = 10_000;
const REMEDIES: Record<StopwatchState, string> = {
  ready: 'it has not been started',
  running: 'it is running',
  suspended: 'it is suspended; call resume() or stop() first',
  stopped: 'it has been stopped',
};

export class Stopwatch implements Disposable {
  readonly name: string | undefined;
  readonly #unit: Unit;
  readonly #precision: number | undefined;
  readonly #offsetNs: number;
  #state: StopwatchState = 'ready';
  #startedAtNs = 0;
  /** The reading when it last began to run, and the clock then. */
  #bankedNs: number;
  #runningSinceNs = 0;
  #splitNs: number | undefined;
  #laps: { name: string; atNs: number }[] = [];
  #timings = new Timings();

  constructor(options: StopwatchOptions = {}) {
    checkKeys(options, ['name', 'unit', 'precision', 'offset'], 'Stopwatch');
    const { name, unit = 'ms', precision, offset = 0 } = options;
    if (name !== undefined) checkName(name, 'Stopwatch');
    checkPrecision(precision);
    if (!(Number.isFinite(offset) && offset >= 0)) throw new RangeError(`Stopwatch: the offset must be 0 or more.`);
    this.name = name;
    this.#unit = unit;
    this.#precision = precision;
    this.#offsetNs = this.#bankedNs = Math.round(offset * unitNs(unit));
  }

  /** The thread's stopwatch of this name. The first call makes it, with `options`. */
  static named(name: string, options: Omit<StopwatchOptions, 'name'> = {}): Stopwatch {
    checkName(name, 'Stopwatch.named');
    const all = threadWide('stopwatches', () => new Map<string, Stopwatch>());
    if (!all.has(name) && all.size >= MAX_NAMED)
      throw new RangeError(`There are already ${MAX_NAMED} named stopwatches.`);
    const stopwatch = all.get(name) ?? new Stopwatch({ ...options, name });
    all.set(name, stopwatch);
    return stopwatch;
  }

  get state(): StopwatchState {
    return this.#state;
  }

  /** The reading, running or not, without the time for which it was suspended. */
  get elapsed(): number {
    return this.#inUnit(this.elapsedNs);
  }

  get elapsedNs(): number {
    return this.#bankedNs + (this.#state === 'running' ? monotonicNs() - this.#runningSinceNs : 0);
  }

  /** The reading that `split()` holds. */
  get splitTime(): number {
    if (this.#splitNs === undefined) this.#refuse('give a split time', 'it has not been split');
    return this.#inUnit(this.#splitNs);
  }

  get laps(): Lap[] {
    return this.#laps.map((_, index) => this.#lapAt(index));
  }

  /** Of every timing that ended in `stop()`. */
  get history(): StopwatchHistory {
    return this.#timings.describe((ns) => this.#inUnit(ns));
  }

  /** Begins a timing. After a stop it begins a new one. */
  start(): this {
    this.#expect('start', 'ready', 'stopped');
    this.#clear();
    this.#state = 'running';
    this.#startedAtNs = this.#runningSinceNs = monotonicNs();
    return this;
  }

  /** Ends the timing, adds it to the history, and returns it. */
  stop(): number {
    this.#expect('stop', 'running', 'suspended');
    this.#bankedNs = this.elapsedNs;
    this.#state = 'stopped';
    this.#timings.add(this.#bankedNs);
    if (this.name !== undefined) {
      const startedAgoNs = monotonicNs() - this.#startedAtNs + this.#offsetNs;
      loadEngine().record(this.name, startedAgoNs, this.#bankedNs, this.#laps);
    }
    return this.elapsed;
  }

  suspend(): this {
    this.#expect('suspend', 'running');
    this.#bankedNs = this.elapsedNs;
    this.#state = 'suspended';
    return this;
  }

  resume(): this {
    this.#expect('resume', 'suspended');
    this.#state = 'running';
    this.#runningSinceNs = monotonicNs();
    return this;
  }

  /** Makes it as new: ready, and with no history. */
  reset(): this {
    this.#clear();
    this.#timings = new Timings();
    return this;
  }

  /** Drops the present timing, if there is one, and begins another. The history stays. */
  restart(): this {
    this.#clear();
    return this.start();
  }

  /** Holds the present reading as `splitTime`, and returns it. The stopwatch runs on. */
  split(): number {
    this.#expect('split', 'running');
    this.#splitNs = this.elapsedNs;
    return this.splitTime;
  }

  unsplit(): this {
    if (this.#splitNs === undefined) this.#refuse('unsplit', 'it has not been split');
    this.#splitNs = undefined;
    return this;
  }

  lap(name: string = `lap ${this.#laps.length + 1}`): Lap {
    this.#expect('take a lap', 'running');
    checkName(name, 'lap');
    if (this.#laps.length >= MAX_LAPS) this.#refuse('take a lap', `it has ${MAX_LAPS}, the limit`);
    return this.#lapAt(this.#laps.push({ name, atNs: this.elapsedNs }) - 1);
  }

  /** The last lap of this name, or the lap at this index. A negative index counts from the end. */
  getLap(lap: string | number): Lap {
    return this.#lapAt(this.#indexOf(lap));
  }

  /** The time since a lap: by default, the last. */
  sinceLap(lap: string | number = -1): number {
    const { atNs } = this.#laps[this.#indexOf(lap)];
    return this.#inUnit(this.elapsedNs - atNs);
  }

  /** The reading as text. While it is split, that is the split time. */
  format(options: FormatOptions = {}): string {
    return formatDuration(this.#splitNs ?? this.elapsedNs, options);
  }

  toString(): string {
    return this.format({ style: 'clock' });
  }

  /** Stops it, unless it has been stopped. */
  [Symbol.dispose](): void {
    if (this.#state === 'running' || this.#state === 'suspended') this.stop();
  }

  #clear(): void {
    this.#state = 'ready';
    this.#bankedNs = this.#offsetNs;
    this.#splitNs = undefined;
    this.#laps = [];
  }

  #inUnit(ns: number): number {
    const value = ns / unitNs(this.#unit);
    return this.#precision === undefined ? value : Number(value.toFixed(this.#precision));
  }

  #indexOf(lap: string | number): number {
    const { length } = this.#laps;
    const fromEnd = typeof lap === 'number' && lap < 0 ? length : 0;
    const index = typeof lap === 'number' ? lap + fromEnd : this.#laps.findLastIndex(({ name }) => name === lap);
    if (!this.#laps[index]) this.#refuse(`find lap ${JSON.stringify(lap)}`, `none of its ${length} laps is that`);
    return index;
  }

  #lapAt(index: number): Lap {
    const { name, atNs } = this.#laps[index];
    const duration = this.#inUnit(atNs - (this.#laps[index - 1]?.atNs ?? this.#offsetNs));
    return { name, duration, at: this.#inUnit(atNs) };
  }

  #expect(action: string, ...states: StopwatchState[]): void {
    if (!states.includes(this.#state)) this.#refuse(action, REMEDIES[this.#state]);
  }

  #refuse(action: string, reason: string): never {
    throw new Error(`${this.name ? `Stopwatch "${this.name}"` : 'The stopwatch'} cannot ${action}: ${reason}.`);
  }
}

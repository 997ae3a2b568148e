/** Times a block of code, as a call in the tree. */
import type { BlockFrame } from '../engine-api.ts';
import { loadEngine } from '../loading/engine-loader.ts';
import type { CaptureOptions } from '../site-options.ts';
import { follow, noteClosing, noteOpening, underCaller, within } from './callers.ts';
import { monotonicNs } from './monotonic.ts';
import { checkName, checkOptions } from './options.ts';
import { readStack } from './stack-clues.ts';

export type SpanOptions = Omit<CaptureOptions, 'name' | 'settle' | 'args'>;

export interface Span extends Disposable, AsyncDisposable {
  /** The time so far, and after the end the span's duration. */
  readonly elapsedNs: number;
  /** Records a checkpoint. */
  mark(name: string): void;
  /** Ends the span, as failed if there is an `error`, and returns `elapsedNs`. A second call changes nothing. */
  end(error?: unknown): number;
  /** Opens a span inside this one, from wherever it is called. */
  span(name: string, options?: SpanOptions): Span;
  span<Result>(name: string, block: (span: Span) => Result, options?: SpanOptions): Settled<Result>;
}

type Settled<Result> = Result extends PromiseLike<infer Value> ? Promise<Value> : Result;
type Block = (span: Span) => unknown;

export interface Timed<Result> {
  result: Result;
  elapsedNs: number;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

class OpenSpan implements Span {
  readonly #frame: BlockFrame | 0;
  readonly #startNs = monotonicNs();
  #durationNs: number | undefined;
  #onStop: (() => void) | undefined;

  constructor(frame: BlockFrame | 0) {
    this.#frame = frame;
    if (frame) frame.onEnd = (durationNs) => this.#stop(durationNs);
  }

  get elapsedNs(): number {
    return this.#durationNs ?? monotonicNs() - this.#startNs;
  }

  mark(name: string): void {
    checkName(name, 'mark');
    if (this.#frame && !this.#frame.ended) this.#frame.mark(name);
  }

  end(error?: unknown): number {
    this.#settle(error !== undefined && error !== null, error);
    return this.elapsedNs;
  }

  span(name: string, second?: Block | SpanOptions, third?: SpanOptions): never {
    const inside = <Result>(start: () => Result): Result => (this.#frame ? within(this.#frame, start) : start());
    return openSpan(name, second, third, OpenSpan.prototype.span, inside) as never;
  }

  [Symbol.dispose](): void {
    this.end();
  }

  /** Also waits for a `sync` or `timer` option. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.end();
    if (this.#durationNs !== undefined) return;
    await new Promise<void>((resolve) => {
      this.#onStop = resolve;
    });
  }

  /** Runs the span's callback, and ends when that does. */
  static run(span: OpenSpan, block: Block): unknown {
    let result: unknown;
    try {
      result = block(span);
    } catch (error) {
      span.#settle(true, error);
      throw error;
    }
    if (!isThenable(result)) span.#settle(false, result);
    else if (span.#frame) return follow(result, span.#frame);
    else return Promise.resolve(result).finally(() => span.end());
    return result;
  }

  #settle(failed: boolean, outcome: unknown): void {
    if (!this.#frame) return void this.#stop(this.elapsedNs);
    noteClosing(this.#frame);
    this.#frame.settle(failed, outcome);
  }

  #stop(durationNs: number): void {
    this.#durationNs = durationNs;
    this.#onStop?.();
  }
}

function openSpan(
  name: string,
  second: Block | SpanOptions | undefined,
  third: SpanOptions | undefined,
  entry: (...args: never[]) => unknown,
  inside?: <Result>(start: () => Result) => Result,
): unknown {
  checkName(name, 'span');
  const options = typeof second === 'function' ? third : second;
  if (options != null) checkOptions(options, `span "${name}"`);
  const engine = loadEngine();
  if (typeof second === 'function') {
    const run = (): unknown => OpenSpan.run(new OpenSpan(engine.openBlock(name, options)), second);
    return inside ? inside(run) : underCaller(entry, run);
  }

  const stack = engine.enabled ? readStack(entry) : undefined;
  const open = (): BlockFrame | 0 => engine.openBlock(name, options, !stack);
  const frame = inside ? inside(open) : underCaller(entry, open, stack);
  if (frame) {
    // A caller that was only lent to the stack took the span off with it.
    frame.resumeAlone();
    if (stack) noteOpening(frame, stack);
  }
  return new OpenSpan(frame);
}

/** Opens a span, to be ended with `end()` or `using`. */
export function span(name: string, options?: SpanOptions): Span;
/** Times `block` until it returns, or until the promise that it returns settles, and gives its result. */
export function span<Result>(name: string, block: (span: Span) => Result, options?: SpanOptions): Settled<Result>;
export function span(name: string, second?: Block | SpanOptions, third?: SpanOptions): unknown {
  return openSpan(name, second, third, span);
}

type Waiting = SpanOptions & (Required<Pick<SpanOptions, 'sync'>> | Required<Pick<SpanOptions, 'timer'>>);

/** Like `span`, and gives the elapsed time with the result. With a `sync` or `timer` option, it waits for that. */
export function timed<Result>(
  name: string,
  block: (span: Span) => Result,
  options: Waiting,
): Promise<Timed<Awaited<Result>>>;
export function timed<Result>(
  name: string,
  block: (span: Span) => Result,
  options?: SpanOptions,
): Result extends PromiseLike<infer Value> ? Promise<Timed<Value>> : Timed<Result>;
export function timed(name: string, block: Block, options: SpanOptions = {}): unknown {
  if (typeof block !== 'function') throw new TypeError(`timed "${name}": the second argument must be a function.`);
  let opened!: Span;
  const run = (inner: Span): unknown => {
    opened = inner;
    return block(inner);
  };
  const returned = openSpan(name, run, options, timed);
  if (!isThenable(returned) && !options.sync && !options.timer)
    return { result: returned, elapsedNs: opened.elapsedNs };
  return (async () => {
    const result = await returned;
    await opened[Symbol.asyncDispose]();
    return { result, elapsedNs: opened.elapsedNs };
  })();
}

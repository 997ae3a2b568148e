/** A call whose options ask for more than its times. What they cost falls outside its own duration. */
import { ROW_ERROR, type RowDetails } from '@kronicler/store/rows';
import type { SiteOptions } from '../../site-options.ts';
import { now } from '../probes/clock.ts';
import { Frame } from '../probes/frame.ts';
import { describeArguments, describeThrown } from './describe-call.ts';
import { writeDetails } from './details-record.ts';
import { awaitHook, HOOK_FAILED, reportHook, runHook } from './hooks.ts';
import { measureResources } from './resources.ts';

export class DetailedFrame extends Frame {
  onEnd: ((durationNs: number) => void) | undefined;
  protected readonly details: RowDetails = {};
  private readonly options: SiteOptions;
  private stopMeasuring: ((details: RowDetails) => void) | typeof HOOK_FAILED | undefined;
  private readonly timerStarted: unknown;
  private timerNs: number | undefined;
  private value: unknown;
  private thrown: { error: unknown } | undefined;
  private finishing = false;

  constructor(options: SiteOptions, args: unknown[]) {
    super();
    this.options = options;
    if (options.args && args.length > 0) this.details.args = describeArguments(args, options);
    const { cpu, memory, gc, timer } = options;
    if (cpu || memory || gc) this.stopMeasuring = runHook('Measuring resources', () => measureResources(options));
    this.timerStarted = timer ? runHook('A timer option', () => timer.start()) : HOOK_FAILED;
  }

  override result(value: unknown): unknown {
    this.value = value;
    return super.result(value);
  }

  override fail(error?: unknown): void {
    this.thrown = { error };
    super.fail();
  }

  override settle(failed: boolean, outcome?: unknown): void {
    if (this.finishing) return;
    this.finishing = true;
    if (failed) this.fail(outcome);
    const value = this.rowFlags & ROW_ERROR ? undefined : this.following ? outcome : (outcome ?? this.value);
    const { sync } = this.options;
    if (sync)
      awaitHook(
        'A sync option',
        () => sync(value),
        () => this.stopTimer(),
      );
    else this.stopTimer();
    // A hook has yet to answer, and the function returns without it.
    if (!this.ended) this.leave();
  }

  private stopTimer(): void {
    const { timer } = this.options;
    if (!timer || this.timerStarted === HOOK_FAILED) return void super.settle(false);
    const stop = (answer: unknown): void => {
      const ns = typeof answer === 'number' || typeof answer === 'bigint' ? Math.round(Number(answer)) : Number.NaN;
      if (ns >= 0 && Number.isSafeInteger(ns)) this.timerNs = ns;
      else if (answer !== HOOK_FAILED) reportHook('A timer option', 'end() must give a number of nanoseconds');
      super.settle(false);
    };
    awaitHook('A timer option', () => timer.end(this.timerStarted), stop);
  }

  protected override record(): void {
    const endNs = now[0];
    const { stopMeasuring } = this;
    this.stopMeasuring = undefined;
    if (typeof stopMeasuring === 'function') stopMeasuring(this.details);
    if (this.options.errors && this.thrown) this.details.error = describeThrown(this.thrown.error, this.options);
    // A sanitiser may have made captured calls.
    now[0] = endNs;
    if (this.timerNs !== undefined) {
      const calleesNs = endNs - this.startNs - this.selfNs - (this.holds === 0 ? endNs - this.idleSinceNs : 0);
      this.selfNs = this.timerNs - calleesNs;
      this.holds = 1;
      now[0] = this.startNs + this.timerNs;
    }
    // The row comes last: after a stack overflow this method runs again, and must not store it twice.
    this.onEnd?.(now[0] - this.startNs);
    if (writeDetails(this.id, this.details)) super.record();
    now[0] = endNs;
  }

  protected override recycle(): void {}
}

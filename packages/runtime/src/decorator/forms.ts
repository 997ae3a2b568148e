import type { Capture, CaptureOptions } from './types.ts';

/** `entry` is the function that the compiled class called, and so the last of ours on the stack. */
type Decorate = (args: unknown[], options: CaptureOptions, entry: (...args: never[]) => unknown) => unknown;

/** Tells `@capture` from `@capture()` and `@capture({ name })`. */
export function decoratorFrom(decorate: Decorate): Capture {
  return function capture(...args: unknown[]): unknown {
    if (args.length > 1 || typeof args[0] === 'function') return decorate(args, {}, capture);
    return function captureWithOptions(...applied: unknown[]): unknown {
      return decorate(applied, (args[0] as CaptureOptions | undefined) ?? {}, captureWithOptions);
    };
  } as Capture;
}

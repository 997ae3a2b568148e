import type { CaptureOptions } from '../site-options.ts';

/** Fits a class, method, accessor or field, under the standard and under `experimentalDecorators`. */
export interface CaptureDecorator {
  <Value>(value: Value, context: DecoratorContext): Value extends undefined ? undefined : Value;
  (target: object, key: string | symbol, descriptor?: PropertyDescriptor): void;
  <Class extends abstract new (...args: never[]) => unknown>(target: Class): Class;
}

export interface Capture extends CaptureDecorator {
  <Wrapped extends (...args: never[]) => unknown>(fn: Wrapped, options?: CaptureOptions): Wrapped;
  (options?: CaptureOptions): CaptureDecorator;
}

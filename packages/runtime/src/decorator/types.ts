export interface CaptureOptions {
  /** Takes the place of the qualified name. On a class, of the class's name. */
  name?: string;
  /** Times a plain function until the promise that it returns settles. */
  settle?: boolean;
}

/** Fits a class, method, accessor or field, under the standard and under `experimentalDecorators`. */
export interface CaptureDecorator {
  <Value>(value: Value, context: DecoratorContext): Value extends undefined ? undefined : Value;
  (target: object, key: string | symbol, descriptor?: PropertyDescriptor): void;
  <Class extends abstract new (...args: never[]) => unknown>(target: Class): Class;
}

export interface Capture extends CaptureDecorator {
  (options?: CaptureOptions): CaptureDecorator;
}

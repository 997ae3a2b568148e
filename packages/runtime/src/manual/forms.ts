import type { CaptureOptions } from '../site-options.ts';
import { checkOptions } from './options.ts';
import type { Capture } from './types.ts';
import type { Method } from './wrapper.ts';

/** `entry` is the function that the compiled class called, and so the last of ours on the stack. */
type Decorate = (args: unknown[], options: CaptureOptions, entry: (...args: never[]) => unknown) => unknown;
type Wrap = (original: Method, options: CaptureOptions) => Method;

/** A class's `prototype` cannot be assigned. One compiled for ES5 is known by its methods. */
function isClass(target: object): boolean {
  const descriptor = Object.getOwnPropertyDescriptor(target, 'prototype');
  return descriptor !== undefined && (!descriptor.writable || Reflect.ownKeys(Object(descriptor.value)).length > 1);
}

/** A decorator's second argument is a key, or the standard's context. */
function isDecoration([target, second, ...rest]: unknown[]): boolean {
  if (rest.length > 0 || typeof second === 'string' || typeof second === 'symbol') return true;
  if (typeof second === 'object' && second !== null) return 'kind' in second;
  return typeof target === 'function' && isClass(target);
}

/** Tells `@capture`, `@capture(options)` and `capture(fn, options)` apart. */
export function captureFrom(decorate: Decorate, wrap: Wrap): Capture {
  return function capture(...args: unknown[]): unknown {
    if (isDecoration(args)) return decorate(args, {}, capture);
    const target = typeof args[0] === 'function' ? (args[0] as Method) : undefined;
    const options = args[target ? 1 : 0] ?? {};
    checkOptions(options, 'capture');
    if (target) return isClass(target) ? decorate([target], options, capture) : wrap(target, options);
    return function captureWithOptions(...applied: unknown[]): unknown {
      return decorate(applied, options, captureWithOptions);
    };
  } as Capture;
}

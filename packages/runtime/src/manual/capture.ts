/** `capture(fn)`, and `@capture` in code that no plugin has compiled it out of. */

import { warn } from '@kronicler/config/warning';
import { isActive } from '../loading/engine-loader.ts';
import type { CaptureOptions } from '../site-options.ts';
import { callerOf, type Place } from './call-site.ts';
import { captureFrom } from './forms.ts';
import type { Capture } from './types.ts';
import { type Method, wrap } from './wrapper.ts';

type Part = 'value' | 'get' | 'set';
type Class = { name: string; prototype: object };

function memberName(key: string | symbol, part: Part): string {
  const name = typeof key === 'symbol' ? `[${key.description}]` : key;
  return part === 'value' ? name : `${part} ${name}`;
}

function className(holder: unknown): string {
  return (typeof holder === 'function' ? holder.name : (holder as object | undefined)?.constructor?.name) ?? '';
}

function qualified(owner: string, member: string): string {
  return owner ? `${owner}.${member}` : member;
}

/** The prototype or class that declares the member: the one that holds the wrapper, or else the one that has the key. */
function declarer(receiver: unknown, key: string | symbol, part: Part, wrapper: Method): unknown {
  let nearest: unknown;
  for (let holder = receiver; Object(holder) === holder; holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor?.[part] === wrapper) return holder;
    if (descriptor) nearest ??= holder;
  }
  return nearest ?? receiver;
}

const EXIT_PROBE = /finally\s*\{\s*__kr\d*_\w+\s*&&[^{}]*\}\s*\}$/;
const EXIT_PROBE_REACH = 200;

/** A compiler can turn `@capture` into a call before a plugin sees the file, whose glob then gives the member probes. */
function wrapOnce(original: Method, site: Parameters<typeof wrap>[1]): Method {
  if (!EXIT_PROBE.test(Function.prototype.toString.call(original).slice(-EXIT_PROBE_REACH)))
    return wrap(original, site);
  // The probes know nothing of the options. With no file, the wrapper's calls are not added to theirs.
  return Object.keys(site.options).length === 0 ? original : wrap(original, { ...site, file: '', line: 0 });
}

function wrapDescriptor(
  descriptor: PropertyDescriptor,
  name: (part: Part) => string,
  place: Place,
  options: CaptureOptions,
): void {
  for (const part of ['value', 'get', 'set'] as const) {
    const original: unknown = descriptor[part];
    if (typeof original !== 'function') continue;
    descriptor[part] = wrapOnce(original as Method, { ...place, options, name: () => name(part) });
  }
}

function decorateClass(target: Class, options: CaptureOptions, place: Place): void {
  for (const holder of [target.prototype, target]) {
    for (const key of Reflect.ownKeys(holder)) {
      const descriptor = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
      const isStaticField = holder === target && descriptor.enumerable;
      if (key === 'constructor' || isStaticField || typeof descriptor.value !== 'function') continue;
      const name = (part: Part): string => qualified(options.name ?? target.name, memberName(key, part));
      wrapDescriptor(descriptor, name, place, options);
      Object.defineProperty(holder, key, descriptor);
    }
  }
}

function decorateStandard(value: unknown, context: DecoratorContext, options: CaptureOptions, place: Place): unknown {
  if (context.kind === 'class') return void decorateClass(value as Class, options, place);
  const part = context.kind === 'getter' ? 'get' : context.kind === 'setter' ? 'set' : 'value';
  const wrapMember = (original: unknown, instance?: unknown): unknown => {
    if (typeof original !== 'function') return original;
    const name = (receiver: unknown, wrapper: Method): string =>
      options.name ??
      qualified(className(instance ?? declarer(receiver, context.name, part, wrapper)), memberName(context.name, part));
    return wrapOnce(original as Method, { ...place, name, options });
  };
  function init(this: unknown, initial: unknown): unknown {
    return wrapMember(initial, this);
  }
  if (context.kind === 'field') return init;
  return context.kind === 'accessor' ? { init } : wrapMember(value);
}

function decorate(args: unknown[], options: CaptureOptions, entry: (...args: never[]) => unknown): unknown {
  const [target, key, descriptor] = args as [Class, string | symbol | DecoratorContext, PropertyDescriptor?];
  if (!isActive()) return key === undefined ? target : undefined;
  const place = callerOf(entry);
  if (typeof key === 'object') return decorateStandard(target, key, options, place);
  if (key === undefined) {
    decorateClass(target, options, place);
    return target;
  }
  const name = (part: Part): string => options.name ?? qualified(className(target), memberName(key, part));
  if (typeof descriptor?.value !== 'function' && !descriptor?.get && !descriptor?.set) {
    return void warn(`@capture on the field ${name('value')} needs a plugin under experimentalDecorators.`);
  }
  wrapDescriptor(descriptor, name, place, options);
  return descriptor;
}

function wrapFunction(original: Method, options: CaptureOptions): Method {
  if (!isActive()) return original;
  // With no file, its history survives bundling, and it is not taken for the site that a glob makes of `original`.
  return wrap(original, { file: '', line: 0, options, name: () => options.name ?? (original.name || 'anonymous') });
}

/** Marks a method, an accessor, a field that holds a function, or a class's public methods; or wraps a function. */
export const capture: Capture = /* @__PURE__ */ captureFrom(decorate, wrapFunction);

/** A call's arguments and error as they are stored: masked, sanitised and cut to length. */
import { types } from 'node:util';
import type { RowDetails } from '@kronicler/store/rows';
import { requireHeadroom } from '../../loading/headroom.ts';
import type { SiteOptions } from '../../site-options.ts';
import { describeShape, describeValue } from './describe-value.ts';
import { runHook } from './hooks.ts';
import { builtInGetter, isObject, textProperty, typeName } from './inspect.ts';
import { isSecretName, namesSecret } from './secret-names.ts';
import { MASK, maskSecrets } from './secrets.ts';

const DEFAULT_LENGTH = 200;
const MAX_ARGUMENTS = 32;
const MAX_STACK_LENGTH = 4096;
const MAX_TYPE_LENGTH = 100;
const PATTERN_STACK_KB = 32;
const UNREADABLE = '[unreadable]';

function finish(text: string, limit: number, { sanitize }: SiteOptions): string {
  const result = sanitize ? runHook('A sanitize option', () => sanitize(text)) : text;
  // What the sanitiser did not pass is not stored.
  if (typeof result !== 'string') return MASK;
  return result.length > limit ? `${result.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, '')}…` : result;
}

function attempt(describe: () => string): string {
  try {
    return describe();
  } catch {
    // A module's export that is not yet initialised, a detached buffer, or too little stack, even to compile a pattern.
    return UNREADABLE;
  }
}

export function describeArguments(args: unknown[], options: SiteOptions): string[] {
  const limit = options.maxLength ?? DEFAULT_LENGTH;
  return args.slice(0, MAX_ARGUMENTS).map((value, at) => {
    const name = options.parameters?.[at];
    const text = attempt(() => {
      if (options.args === 'types') return typeName(value);
      if (name && isSecretName(name)) return MASK;
      if (options.args !== 'values') return describeShape(value, limit);
      // As in `setHeader('Cookie', text)`.
      const isNamed = (typeof value === 'string' || typeName(value) === 'Array') && namesSecret(args[at - 1]);
      return isNamed ? MASK : describeValue(value, limit);
    });
    return attempt(() => finish(name ? `${name}: ${text}` : text, limit, options));
  });
}

/**
 * V8 formats a stack when it is first read, and keeps the text. Reading it here would freeze the message in it, which
 * the application may yet change. A formatter that throws leaves the stack as it was.
 */
function peekStack(error: object): string {
  const before = Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace');
  let text: unknown;
  const peek = (_: Error, sites: NodeJS.CallSite[]): never => {
    text = Array.prototype.reduce.call(sites, (lines, site) => `${lines}\n    at ${site}`, '');
    // The application's formatter is what applies its source maps. If it fails, the plain text stands.
    const formatted: unknown = before?.value && Reflect.apply(before.value, Error, [new Error(), sites]);
    if (typeof formatted === 'string') text = formatted;
    throw sites;
  };
  // Where `Error` is frozen this fails, and the stack is read as the application would read it.
  Reflect.defineProperty(Error, 'prepareStackTrace', { value: peek, writable: true, configurable: true });
  try {
    const { value, get } = Object.getOwnPropertyDescriptor(error, 'stack') ?? {};
    text = get && !types.isProxy(get) && isBuiltIn(get) ? Reflect.apply(get, error, []) : value;
  } catch {
    // Ours, from above.
  } finally {
    if (before) Reflect.defineProperty(Error, 'prepareStackTrace', before);
    else Reflect.deleteProperty(Error, 'prepareStackTrace');
  }
  if (typeof text !== 'string') return '';
  const first = text.search(/^ {4}at /m);
  return first < 0 ? '' : maskSecrets(text.slice(first), MAX_STACK_LENGTH);
}

function isBuiltIn(getter: () => unknown): boolean {
  return !textProperty(getter, 'name') && Function.prototype.toString.call(getter).includes('[native code]');
}

/** A `DOMException`, such as an aborted fetch's, keeps its name and message behind getters of Node's own. */
function domExceptionText(error: object, key: 'name' | 'message'): string | undefined {
  if (typeName(error) !== 'DOMException') return undefined;
  return builtInGetter<string>(DOMException.prototype, key)(error);
}

export function describeThrown(error: unknown, options: SiteOptions): NonNullable<RowDetails['error']> {
  try {
    // V8 ends the process if the stack overflows while it compiles a pattern, and this error may be an overflow.
    requireHeadroom(PATTERN_STACK_KB);
  } catch {
    return { type: UNREADABLE, message: UNREADABLE, stack: '' };
  }
  const limit = options.maxLength ?? DEFAULT_LENGTH;
  const object = isObject(error) && !types.isProxy(error) ? error : undefined;
  const read = (key: 'name' | 'message'): string | undefined =>
    object && (textProperty(object, key) ?? domExceptionText(object, key));
  // A subclass that sets no name inherits "Error", and its class says more.
  const type = attempt(
    () => (read('name') !== 'Error' && read('message') !== undefined && read('name')) || typeName(error),
  );
  const message = attempt(() => {
    const text = typeof error === 'string' ? error : read('message');
    return text === undefined ? describeValue(error, limit) : maskSecrets(text, limit);
  });
  const stack = object ? attempt(() => peekStack(object)) : '';
  return {
    type: attempt(() => maskSecrets(type, MAX_TYPE_LENGTH).slice(0, MAX_TYPE_LENGTH)),
    message: attempt(() => finish(message, limit, options)),
    stack: stack && attempt(() => finish(stack, MAX_STACK_LENGTH, options)),
  };
}

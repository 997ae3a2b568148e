/** Tells the functions of V8 and of Node from what has been put in their place, without calling either. */
import { isNode, realProcess } from './host.ts';

/** A bound function or a proxy prints the same but for the name. */
const NATIVE = /^function [^(]+\(\) \{\s*\[native code\]\s*\}$/;
/** A shorter text, such as that of an empty function, could be anywhere in a module. */
const MIN_SOURCE_LENGTH = 40;

const sourceOf = (value: unknown): string =>
  typeof value === 'function' ? Function.prototype.toString.call(value) : '';

export const isNative = (value: unknown): boolean => NATIVE.test(sourceOf(value));

/** One of Node's bindings, unless asking for it would print a deprecation or is forbidden. */
export function binding(name: 'fs' | 'natives' | 'spawn_sync'): Record<string, unknown> | undefined {
  const { binding: find } = realProcess as { binding?: (name: string) => Record<string, unknown> };
  try {
    return isNode && sourceOf(find).startsWith('function binding(') ? find?.(name) : undefined;
  } catch {
    return undefined;
  }
}

const nodeSources = binding('natives') as Record<string, string | undefined> | undefined;

/** Whether `value` is the function `name`, from one of these modules of Node. Other hosts are taken at their word. */
export function isNodesOwn(value: unknown, name: string, modules: string[]): boolean {
  if (!isNode || isNative(value)) return true;
  const source = sourceOf(value);
  if (!nodeSources) return source.startsWith(`function ${name}(`);
  return source.length >= MIN_SOURCE_LENGTH && modules.some((id) => nodeSources[id]?.includes(source));
}
